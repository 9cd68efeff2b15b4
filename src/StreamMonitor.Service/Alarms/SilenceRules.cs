using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Alarms;

/// <summary>Which silences an operator may begin, and which alarms a silence keeps from the hooks.</summary>
internal static class SilenceRules
{
    // A leap year.
    private const int MostHours = 366 * 24;
    private const int SecondsPerHour = 3600;

    // The dispatcher reads every silence once a second, so their size and their number are bounded.
    private const int LongestText = 1000;
    private const int MostSilences = 1000;

    // Short enough to type.
    private const int IdLength = 8;

    /// <summary>Checks a new silence and stores it.</summary>
    /// <exception cref="FormatException">A value is out of range, or there are too many silences.</exception>
    public static Silence Begin(AlarmStore store, string streams, string? kind, double hours, string comment, long now)
    {
        string text = streams + comment;
        bool isValid = hours is > 0 and <= MostHours && streams.Length > 0 && text.Length <= LongestText && !text.Any(char.IsControl);
        if (!isValid || store.Silences(now).Count >= MostSilences)
        {
            throw new FormatException(
                $"a silence has a pattern, lasts up to {MostHours} hours, and has up to {LongestText} characters on one line; "
                + $"{MostSilences} can be in force");
        }

        string id = Guid.NewGuid().ToString("N")[..IdLength];
        long expires = now + (long)(hours * SecondsPerHour * DataTime.Second);
        var silence = new Silence(id, streams, kind, expires, comment);
        store.AddSilence(silence);
        return silence;
    }

    /// <summary>Whether a silence is in force and applies to an alarm.</summary>
    public static bool Covers(this Silence silence, Alarm change, long now) => now < silence.Expires && silence.AppliesTo(change);

    /// <summary>A silence applies to a network alarm if it matches the network's name, or the stream of every one of its picks.</summary>
    public static bool AppliesTo(this Silence silence, Alarm change)
    {
        if (silence.Kind is not null && silence.Kind != change.Kind.Name())
        {
            return false;
        }

        if (StreamPattern.Matches(silence.Streams, change))
        {
            return true;
        }

        return change.Picks.Count > 0 && change.Picks.All(pick => silence.AppliesTo(pick.Stream));
    }

    public static bool AppliesTo(this Silence silence, string stream) => StreamPattern.Matches(silence.Streams, stream);
}
