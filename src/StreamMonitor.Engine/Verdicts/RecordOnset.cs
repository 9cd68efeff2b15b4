using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries.Filters;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Verdicts;

/// <summary>Finds the event in a record with the monitor's own detector.</summary>
internal static class RecordOnset
{
    // Over sixteenths of it, the amplitude of a quiet lead-in stays within this factor.
    private const double QuietRatio = 2.5;

    // The second is for a record that is known to hold an event, however weak.
    private static readonly double[] Budgets = [24, 1000];

    /// <summary>The index at which the strongest event begins, or null if none is found.</summary>
    public static int? Find(double[] samples, double sampleRate) =>
        Budgets.Select(budget => Strongest(samples, sampleRate, budget)).FirstOrDefault(onset => onset is not null);

    /// <summary>False where what the detector found is a later phase of an event that was under way from the start.</summary>
    public static bool HasQuietLeadIn(double[] samples, double sampleRate, int onset) =>
        Unevenness(samples[..onset], sampleRate, parts: 16) < QuietRatio;

    /// <summary>The largest amplitude among equal parts of a series, over the smallest.</summary>
    public static double Unevenness(double[] samples, double sampleRate, int parts)
    {
        double[] y = Array.FindAll(samples, double.IsFinite);
        if (Conditioner.DefaultCornerHz(sampleRate) is > 0 and var corner)
        {
            y = Array.ConvertAll(y, ButterworthFilter.HighPass(order: 2, corner / sampleRate).Step);
        }

        int length = Math.Max(y.Length / parts, StretchFit.LeastLength);
        double[] levels = [.. StateClasses.Frames(y, length).Select(part => part.LogInnovationVariance(0)).DefaultIfEmpty()];
        return Math.Exp((levels.Max() - levels.Min()) / 2);
    }

    private static int? Strongest(double[] samples, double sampleRate, double alarmsPerDay)
    {
        var processor = new StreamProcessor("record", new MonitorProfile { Kinds = [AlarmKind.Event], AlarmsPerDay = alarmsPerDay });
        using var block = new SampleBlock(processor.Stream, 0, sampleRate, samples);
        (long Onset, double Statistic)? best = null;
        (long first, long cleared) = (0, long.MinValue);
        foreach (var change in (Alarm[])[.. processor.Process(block), .. processor.Flush()])
        {
            // An alarm that replaces an open one is a later phase of the same record's event.
            first = change.State == AlarmState.Raised && change.Time != cleared ? change.Onset : first;
            cleared = change.State == AlarmState.Cleared ? change.Time : cleared;
            best = best?.Statistic >= change.Statistic ? best : (first, change.Statistic);
        }

        return best is var (onset, _) ? (int)Math.Round(DataTime.SecondsBetween(0, onset) * sampleRate) : null;
    }
}
