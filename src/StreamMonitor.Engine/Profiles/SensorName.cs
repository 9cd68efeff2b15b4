namespace StreamMonitor.Engine.Profiles;

/// <summary>How the ids of a sensor and of its channels are related.</summary>
internal static class SensorName
{
    /// <summary>The last letter of a vertical channel's id.</summary>
    public const char Vertical = 'Z';

    /// <summary>The letters that a channel's id can end in, the usual ones first.</summary>
    public const string Letters = "ZNE123UVW0456789ABCDFGHIJKLMOPQRSTXY";

    /// <summary>Whether an id has the form of a sensor's.</summary>
    public static bool IsOne(string id) => Of(id + Vertical) is not null;

    /// <summary>
    /// The id of a seismic channel less its last letter, or null for any other id. A seismic id is <c>NET.STA.LOC.CHA</c> with a channel
    /// code of three letters or digits. The columns <c>motor1</c> and <c>motor2</c> of a table are therefore no sensor.
    /// </summary>
    public static string? Of(string stream)
    {
        bool isSeismic = stream.Split('.') is [_, [_, ..], _, { Length: 3 } code] && code.All(char.IsAsciiLetterOrDigit);
        return isSeismic ? stream[..^1] : null;
    }
}
