using System.Globalization;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Hooks;

/// <summary>What a network alarm has found, for hooks that do not pass on its record. No text of a user's is among it.</summary>
internal static class NetworkFacts
{
    /// <summary>Names and values. What is not known is left out, and so is the solution of a withdrawn alarm.</summary>
    public static IEnumerable<(string Name, string Value)> Of(Alarm change)
    {
        if (change.Kind != AlarmKind.Network)
        {
            yield break;
        }

        yield return ("revision", Number(change.Revision));
        if (change.IsWithdrawn)
        {
            yield return ("withdrawn", "true");
            yield break;
        }

        if (change.Origin is { } origin)
        {
            yield return ("origin_time", DataTime.Format(origin.Time, decimals: 6));
            yield return ("latitude", Number(origin.Latitude));
            yield return ("longitude", Number(origin.Longitude));
            yield return ("depth_km", Number(origin.DepthKm));
        }

        if (change.Magnitude is { } magnitude)
        {
            yield return ("magnitude", Number(magnitude));
        }
    }

    /// <summary>The time and the coordinates, which the summary lacks, as a sentence. Null if there is no origin to give.</summary>
    public static string? OriginSentence(Alarm change)
    {
        if (change is not { Origin: { } origin, IsWithdrawn: false })
        {
            return null;
        }

        string time = DataTime.Format(origin.Time, decimals: 3);
        return FormattableString.Invariant($"Automatic origin: {time} at {origin.Latitude:F3}, {origin.Longitude:F3}.");
    }

    /// <summary>As in "M 2.1". Null if there is no magnitude to give.</summary>
    public static string? Size(Alarm change) =>
        change is { Magnitude: { } magnitude, IsWithdrawn: false } ? Wording.Magnitude(magnitude) : null;

    private static string Number(double value) => value.ToString(CultureInfo.InvariantCulture);
}
