using System.Globalization;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Alarms;

/// <summary>The numbers and sentences that summaries share.</summary>
internal static class Wording
{
    public static string Number(double value, int digits = 2) => Significant.Round(value, digits).ToString(CultureInfo.InvariantCulture);

    /// <summary>Rounded down, so that what falls short of a level is never shown to reach it.</summary>
    public static string Percent(double share) => share >= 0.999 ? "over 99.9%" : $"{Number(Math.Floor(1000 * share) / 10, 3)}%";

    /// <summary>As in "M 2.1". Adding zero turns a negative zero into a plain one.</summary>
    public static string Magnitude(double magnitude) => FormattableString.Invariant($"M {Math.Round(magnitude, 1) + 0.0:F1}");

    /// <summary>The summary of a cleared regime alarm.</summary>
    public static string Succession(string before, string age, string successor, bool isNormalState) => isNormalState
        ? $"The normal state, '{successor}', is back after {age} of '{before}'."
        : $"'{before}' has given way to '{successor}' after {age}.";

    public static string Duration(double seconds) => seconds switch
    {
        < 100 => $"{Number(seconds)} s",
        < 6000 => $"{Number(seconds / 60)} min",
        < 172_800 => $"{Number(seconds / 3600)} h",
        _ => $"{Number(seconds / 86_400)} days",
    };
}
