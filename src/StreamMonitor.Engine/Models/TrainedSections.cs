using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using StreamMonitor.Engine.Classes;
using StreamMonitor.TimeSeries.Discriminant;

namespace StreamMonitor.Engine.Models;

/// <summary>
/// The sections of a model set that <c>train</c> writes. They are checked whole, so that an edited one cannot fail a stream later.
/// </summary>
internal static class TrainedSections
{
    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        NumberHandling = JsonNumberHandling.Strict,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        ReadCommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
    };

    public static JsonNode? ToJson<T>(T section) => JsonSerializer.SerializeToNode(section, Options);

    /// <exception cref="FormatException">The message begins with the place inside the section.</exception>
    public static EventClasses ReadEvents(JsonElement section, int classes, double sampleRate)
    {
        var events = Parse<EventClasses>(section);
        Require(
            events.HighPassHz == 0 || events.HighPassHz / sampleRate is > 1e-9 and < 0.5,
            "highPassHz",
            "must be 0, or below half the rate");
        Require(
            events.Descriptions.Length is >= 1 and <= EventClasses.MostDescriptions
                && events.Descriptions.All(each => each?.Weight is >= 0 and <= 1e6),
            "descriptions",
            $"must be 1 to {EventClasses.MostDescriptions}, each with a weight of 0 or more");
        foreach (var (i, description) in events.Descriptions.Index())
        {
            int[] ends = description.Phases;
            Require(
                ends is { Length: >= 1 and <= 16 } and [.., <= EventClasses.LongestEvent]
                    && ends.Zip(ends.Prepend(0)).All(phase => (long)phase.First - phase.Second >= StretchFit.LeastLength),
                $"descriptions[{i}].phases",
                $"must be 1 to 16 ends, at least {StretchFit.LeastLength} apart and at most {EventClasses.LongestEvent}");
            CheckSpreads(
                $"descriptions[{i}].", description.Parameters, description.Spreads, (classes, ends.Length), () => description.Densities);
        }

        Require(
            events.Calibrations.Length == events.Stages.Length && events.Calibrations.All(IsSound),
            "calibrations",
            "must hold one for each end of a phase");
        return events;
    }

    /// <inheritdoc cref="ReadEvents"/>
    public static StateClasses ReadStates(JsonElement section, int classes, int largestLag)
    {
        var states = Parse<StateClasses>(section);
        Require(states.Threshold is >= 1 and <= 1e9, "threshold", "must be from 1 to 1e9");
        Require(states.Frame is >= 32 and <= 65_536 && states.Frame > largestLag, "frame", "must be from 32 to 65536, and above every lag");
        Require(states.Confirmation is >= 1 and <= 1000, "confirmation", "must be from 1 to 1000");
        Require(
            IsSound(states.OfFrame) && IsSound(states.OfRecord), "ofFrame", "and ofRecord must have a finite slope and limit of 0 or more");
        if (states.Parameters is not null)
        {
            CheckSpreads("", states.Parameters, states.Spreads ?? [], (classes, Phases: 1), () => states.Densities);
        }

        return states;
    }

    /// <inheritdoc cref="ReadEvents"/>
    public static Pooling ReadPooling(JsonElement section)
    {
        var pooling = Parse<Pooling>(section);
        Require(pooling.Correlation is >= 0 and <= 1, "correlation", "must be from 0 to 1");
        Require(pooling.MostStations >= 1, "mostStations", "must be 1 or more");
        return pooling;
    }

    private static T Parse<T>(JsonElement section)
    {
        try
        {
            return section.Deserialize<T>(Options)!;
        }
        catch (JsonException error)
        {
            throw new FormatException($"{error.Path?.TrimStart('$')}: a key is missing or unknown, or a value is not of its type", error);
        }
    }

    private static bool IsSound(Calibration? calibration) =>
        calibration is { Slope: >= 0 and <= 1e6, Limit: >= 0 and <= double.MaxValue };

    private static void CheckSpreads(
        string parent, ParameterChoice choice, ClassSpread[] spreads, (int Classes, int Phases) shape, Func<object> factorise)
    {
        var (classes, phases) = shape;
        Require(
            choice.Order is >= 0 and <= ParameterChoice.LargestOrder
                && choice.Bilinear.Intersect(TermLags.All).Count() == choice.Bilinear.Length,
            $"{parent}parameters",
            $"must have an order up to {ParameterChoice.LargestOrder}, and distinct bilinear terms with lags from 1 to {TermLags.Largest}");
        int size = phases * choice.Width;
        bool Fits(ClassSpread? spread) => spread?.Mean.Length == size && spread.Mean.All(double.IsFinite)
            && spread.Covariance.Select(row => row?.Count(double.IsFinite) == row?.Length ? row?.Length : 0)
                .SequenceEqual(Enumerable.Range(1, size).Cast<int?>());
        Require(
            spreads.Length == classes && spreads.All(Fits),
            $"{parent}spreads",
            $"must hold {classes} means and covariances of size {size}");
        try
        {
            factorise();
        }
        catch (ArgumentException)
        {
            Require(false, $"{parent}spreads", "must have positive definite covariances");
        }
    }

    private static void Require(bool holds, string key, string problem)
    {
        if (!holds)
        {
            throw new FormatException($".{key}: {problem}");
        }
    }
}
