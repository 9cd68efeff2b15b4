using System.IO.Enumeration;
using System.Text.RegularExpressions;
using StreamMonitor.Service.Settings;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources;

/// <summary><c>NET.STA.LOC.CHA</c> with * and ?. Parts that are left off match anything.</summary>
internal sealed partial record StreamPattern(string Network, string Station, string Location, string Channel)
{
    public bool NamesOneStation => !$"{Network}{Station}".AsSpan().ContainsAny('*', '?');

    /// <summary>Null unless it holds nothing but codes, which go into commands and addresses as they are.</summary>
    public static StreamPattern? Parse(string text)
    {
        if (!Codes().IsMatch(text))
        {
            return null;
        }

        string[] codes = [.. text.Split('.'), "*", "*", "*"];

        // FDSN services spell an empty location as two dashes.
        string location = codes[2] == "--" ? "" : codes[2];
        return new StreamPattern(codes[0], codes[1], location, codes[3]);
    }

    /// <summary>Reads the key <c>Streams</c>, which is required.</summary>
    public static IReadOnlyList<StreamPattern> Read(SettingsSection section)
    {
        var patterns = new List<StreamPattern>();
        foreach (string text in section.List("Streams", required: true) ?? [])
        {
            if (Parse(text) is { } pattern)
            {
                patterns.Add(pattern);
            }
            else
            {
                section.Problem("Streams", $"{DisplayText.Quote(text)} must be like GE.*.*.BH? or IU.ANMO");
            }
        }

        return patterns;
    }

    public bool HasStation(string network, string station) => Like(Network, network) && Like(Station, station);

    public bool Matches(string stream) =>
        stream.Split('.') is [var network, var station, var location, var channel]
        && HasStation(network, station) && Like(Location, location) && Like(Channel, channel);

    // The framework's matcher refuses an empty name, and an empty location is usual.
    private static bool Like(string pattern, string code) =>
        code.Length == 0 ? pattern.All(c => c is '*' or '?') : FileSystemName.MatchesSimpleExpression(pattern, code);

    [GeneratedRegex(@"^[A-Za-z0-9*?]{1,8}(\.[A-Za-z0-9*?-]{1,8}(\.[A-Za-z0-9*?-]{0,8}(\.[A-Za-z0-9*?_]{1,26})?)?)?\z")]
    private static partial Regex Codes();
}
