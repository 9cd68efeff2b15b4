using System.Text.Json.Serialization;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Discriminant;

namespace StreamMonitor.Engine.Classes;

/// <summary>What training adds to the models of steady states: how a change of regime is confirmed, frame by frame.</summary>
/// <param name="Threshold">For the regime CUSUM.</param>
/// <param name="Frame">The samples that are judged together.</param>
/// <param name="Confirmation">How many frames in a row must name a state.</param>
/// <param name="OfFrame">For one frame.</param>
/// <param name="OfRecord">For the frames of a record together.</param>
/// <param name="Parameters">Where states vary from record to record, what describes a frame. Otherwise the models judge it.</param>
/// <param name="Spreads">With <paramref name="Parameters"/>, one for each state.</param>
internal sealed record StateClasses(
    double Threshold,
    int Frame,
    int Confirmation,
    Calibration OfFrame,
    Calibration OfRecord,
    ParameterChoice? Parameters = null,
    ClassSpread[]? Spreads = null)
{
    /// <summary>In a set of one state, the limit for a record if the training records never strayed from the model.</summary>
    public const double LeastLoneStateLimit = 0.05;

    /// <summary>In a set of one state, what the straying of the training records has added to that limit, in nats a sample.</summary>
    [JsonIgnore]
    public double LoneStateLeeway => Math.Max(0, OfRecord.Limit - LeastLoneStateLimit);

    [JsonIgnore]
    public ClassDensity[] Densities => field ??= Prepare(Spreads ?? []);

    public static ClassDensity[] Prepare(ClassSpread[] spreads) => Array.ConvertAll(spreads, spread => new ClassDensity(spread, 0));

    /// <summary>The frames of a series that have no gap and are not flat.</summary>
    public static IEnumerable<StretchFit> Frames(double[] samples, int length, int most = int.MaxValue)
    {
        int count = samples.Length / length, taken = Math.Min(count, most);
        return Enumerable.Range(0, taken)
            .Select(i => new StretchFit(samples.AsMemory((int)((long)i * count / taken) * length, length)))
            .Where(frame => !frame.IsFlat);
    }

    public ClassScores Score(StretchFit frame, IReadOnlyList<BilinearModel> models) =>
        Parameters is null ? ClassScores.Of(frame, models) : ClassScores.Of(frame.Parameters(Parameters), Densities);

    /// <summary>The opinion after 1, 2, 4 and so on frames, and after all of them, with the samples that each rests on.</summary>
    public List<(Opinion Opinion, long Samples)> Judge(double[] samples, IReadOnlyList<BilinearModel> models)
    {
        List<ClassScores> frames = [.. Frames(samples, Frame).Select(frame => Score(frame, models))];
        return
        [
            .. from count in Enumerable.Range(1, frames.Count)
               where int.IsPow2(count) || count == frames.Count
               let calibration = count == frames.Count && count > 1 ? OfRecord : OfFrame
               select (calibration.Judge(ClassScores.Together(frames[..count])), (long)count * Frame),
        ];
    }
}
