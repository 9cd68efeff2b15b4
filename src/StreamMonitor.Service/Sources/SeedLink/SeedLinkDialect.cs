using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>How the commands are spelt in protocol version 3 or 4.</summary>
internal sealed record SeedLinkDialect(int Version)
{
    // SeisComP takes no more. Without selectors every channel comes, and is filtered on arrival.
    private const int MostSelectors = 100;

    // A sequence number of version 3 has six hexadecimal digits, and wraps around.
    private const ulong Version3SequenceMask = 0xFFFFFF;

    // Band, instrument and orientation.
    private const int ChannelLetters = 3;

    public string Station(string network, string station) => Version == 4 ? $"STATION {network}_{station}" : $"STATION {station} {network}";

    /// <summary>Selectors that let through at least what the patterns want, in the forms that both common servers agree on.</summary>
    public IEnumerable<string> Select(IEnumerable<StreamPattern> patterns)
    {
        var selectors = patterns.Select(Selector).Distinct().ToList();

        // A pattern that has no selector needs every channel to come.
        if (selectors.Contains(null) || selectors.Count > MostSelectors)
        {
            return [];
        }

        return selectors.Select(selector => $"SELECT {selector}");
    }

    /// <summary>The commands that ask for a station's data, to be tried in turn until one is taken.</summary>
    /// <param name="sequence">The number of the last packet received, if that means anything to this server.</param>
    /// <param name="time">The start of that packet's record, or else from when data is wanted.</param>
    public IEnumerable<string> Data(ulong? sequence, long? time)
    {
        string? from = time is { } known ? FormatTime(known) : null;
        if (sequence is { } last)
        {
            string next = Version == 4 ? $"{last + 1}" : $"{(last + 1) & Version3SequenceMask:X6}";
            if (from is not null)
            {
                yield return $"DATA {next} {from}";
            }

            yield return $"DATA {next}";
        }

        if (from is not null)
        {
            yield return Version == 4 ? $"DATA ALL {from}" : $"TIME {from}";
        }

        yield return "DATA";
    }

    /// <summary>The three letters of a channel pattern, with * spelt out as ?. Null if it has no such form.</summary>
    private static string? Letters(string channel)
    {
        string letters = channel;
        if (channel.Split('*') is [var head, var tail])
        {
            int missing = Math.Max(0, ChannelLetters - head.Length - tail.Length);
            letters = head + new string('?', missing) + tail;
        }

        return letters.Length == ChannelLetters && !letters.AsSpan().ContainsAny('*', '_') ? letters : null;
    }

    private static string? Version3Selector(StreamPattern pattern)
    {
        string? letters = Letters(pattern.Channel);
        if (letters is null or "???")
        {
            return null;
        }

        // An empty or a wildcard location is left out, because the servers differ on both.
        bool isExactLocation = pattern.Location.Length == 2 && pattern.Location.All(char.IsAsciiLetterOrDigit);
        return isExactLocation ? pattern.Location + letters : letters;
    }

    private static string? Version4Selector(StreamPattern pattern)
    {
        string? letters = Letters(pattern.Channel);
        if (letters is null || pattern.Channel == "*")
        {
            return null;
        }

        string location = pattern.Location.Contains('?') ? "*" : pattern.Location;
        return $"{location}_{string.Join('_', letters.ToCharArray())}";
    }

    private string? Selector(StreamPattern pattern) => Version == 4 ? Version4Selector(pattern) : Version3Selector(pattern);

    private string FormatTime(long time)
    {
        // Cut to the second: ringserver takes a sequence number only if that packet starts in the very second that is given.
        string iso = DataTime.Format(time)[.."yyyy-mm-ddThh:mm:ss".Length];
        return Version == 4 ? iso + "Z" : iso.Replace('-', ',').Replace('T', ',').Replace(':', ',');
    }
}
