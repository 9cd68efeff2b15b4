using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>The settings of a source of the type <c>seedlink</c>.</summary>
internal sealed record SeedLinkSettings : KindSettings
{
    public required SourceSettings Common { get; init; }

    public required ServerAddress Address { get; init; }

    public required IReadOnlyList<StreamPattern> Patterns { get; init; }

    /// <summary>Into how many parts a cluster divides the stations.</summary>
    public required int Shards { get; init; }

    /// <summary>From when to ask for a station that has not been heard yet. Null asks for new packets only.</summary>
    public required long? Start { get; init; }

    /// <summary>3 or 4. Null takes the highest version that the server offers.</summary>
    public required int? Protocol { get; init; }

    public required Reconnection Reconnection { get; init; }

    /// <summary>After this long without a message, the server is asked for a sign of life.</summary>
    public required TimeSpan KeepAlive { get; init; }

    /// <summary>After this long without data, the connection is made again.</summary>
    public required TimeSpan Idle { get; init; }

    /// <summary>A dataselect service from which to fill gaps.</summary>
    public required Uri? Backfill { get; init; }

    /// <summary>A station service from which to fetch the metadata of the streams.</summary>
    public required Uri? StationService { get; init; }

    /// <summary>The arguments of the command AUTH, or null for no login.</summary>
    public required string? Credentials { get; init; }

    /// <summary>The time limit for connecting, and for each answer.</summary>
    public TimeSpan Timeout => Reconnection.Timeout;

    public static SeedLinkSettings Read(SettingsSection section) => new()
    {
        Common = SourceSettings.Read(section),
        Address = new ServerAddress(section, plainPort: 18_000, tlsPort: 18_500),
        Patterns = StreamPattern.Read(section),
        Shards = section.Integer("Shards", 1, Shard.Endings.Length) ?? 1,
        Start = section.Time("Start"),
        Protocol = section.Integer("Protocol", 3, 4),
        Reconnection = Reconnection.Read(section),
        KeepAlive = section.Seconds("KeepAliveSeconds", 0.05, 3600) ?? TimeSpan.FromSeconds(60),
        Idle = section.Seconds("IdleSeconds", 0.1, 86_400) ?? TimeSpan.FromMinutes(10),
        Backfill = section.Url("Backfill"),
        StationService = section.Url("StationService"),
        Credentials = ReadCredentials(section),
    };

    /// <summary>Whether a stream is among those that were asked for.</summary>
    public bool Wants(string stream) => Patterns.Any(pattern => pattern.Matches(stream));

    private static string? ReadCredentials(SettingsSection section)
    {
        string? user = section.Text("Username");
        string? password = section.Secret("Password");
        string? token = section.Secret("Token");

        // They become words of a command, which is a line of ASCII.
        bool areWords = $"{user}{password}{token}".All(character => character is > ' ' and <= '~');
        bool arePaired = (user is null) == (password is null);
        if (!arePaired || !areWords)
        {
            section.Problem("Username", "goes with Password, and neither they nor Token can hold spaces or more than ASCII");
        }

        if (token is not null)
        {
            return $"JWT {token}";
        }

        return user is null ? null : $"USERPASS {user} {password}";
    }
}
