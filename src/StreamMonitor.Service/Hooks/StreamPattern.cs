using System.IO.Enumeration;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;

namespace StreamMonitor.Service.Hooks;

/// <summary>Patterns of stream ids, with * and ?. One that was written for a channel also matches the sensor of that channel.</summary>
internal static class StreamPattern
{
    // The last letters that SEED gives to the channels of a three-component sensor.
    private const string UsualComponents = "ZNE123";

    /// <summary>Whether it matches an alarm's own stream, or one of the channels that the alarm lists.</summary>
    public static bool Matches(string pattern, Alarm change) =>
        Like(pattern, change.Stream) || change.Channels().Any(channel => Like(pattern, channel));

    /// <summary>For an id alone, as in a pick. A SEED id with two letters for its channel is a sensor, with the usual channels.</summary>
    public static bool Matches(string pattern, string stream) =>
        Like(pattern, stream) || (SensorName.IsOne(stream) && UsualComponents.Any(letter => Like(pattern, stream + letter)));

    private static bool Like(string pattern, string stream) => FileSystemName.MatchesSimpleExpression(pattern, stream, ignoreCase: false);
}
