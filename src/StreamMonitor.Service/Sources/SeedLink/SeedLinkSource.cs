using System.Net.Sockets;
using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>Many stations on one connection to a SeedLink server, resumed where it broke off.</summary>
internal sealed class SeedLinkSource : Source
{
    private readonly Reconnection _reconnection;

    public SeedLinkSource(SettingsSection section)
        : base(section)
    {
        Address = new ServerAddress(section, plainPort: 18_000, tlsPort: 18_500);
        Patterns = StreamPattern.Read(section);
        Shards = section.Integer(nameof(Shards), 1, Shard.Endings.Length) ?? 1;
        Start = section.Time(nameof(Start));
        Protocol = section.Integer(nameof(Protocol), 3, 4);
        _reconnection = new Reconnection(section);
        KeepAlive = section.Seconds("KeepAliveSeconds", 0.05, 3600) ?? TimeSpan.FromSeconds(60);
        Idle = section.Seconds("IdleSeconds", 0.1, 86_400) ?? TimeSpan.FromMinutes(10);
        Backfill = section.Url(nameof(Backfill));

        (string? user, string? password, string? token) = (section.Text("Username"), section.Secret("Password"), section.Secret("Token"));
        Credentials = token is not null ? $"JWT {token}" : user is not null ? $"USERPASS {user} {password}" : null;
        if ((user is null) != (password is null) || $"{user}{password}{token}".Any(c => c is <= ' ' or > '~'))
        {
            section.Problem("Username", "goes with Password, and neither they nor Token can hold spaces or more than ASCII");
        }
    }

    public ServerAddress Address { get; }

    public StreamPattern[] Patterns { get; }

    public override string IfNoData => "the server may have none of the Streams";

    public override int Shards { get; }

    /// <summary>From when to ask for a station that has not been heard yet. Null asks for new packets only.</summary>
    public long? Start { get; }

    /// <summary>Null takes the highest version that the server offers.</summary>
    public int? Protocol { get; }

    public TimeSpan Timeout => _reconnection.Timeout;

    public TimeSpan KeepAlive { get; }

    public TimeSpan Idle { get; }

    public Uri? Backfill { get; }

    /// <summary>The arguments of AUTH.</summary>
    public string? Credentials { get; }

    public override string Origin => $"seedlink {Address}";

    public override bool AsksFor(string stream) => Patterns.Any(pattern => pattern.Matches(stream));

    public override Task ProbeAsync(TimeProvider clock) => Address.ProbeAsync(Timeout, clock);

    public override async Task RunAsync(SourceLink link, CancellationToken stop)
    {
        if (!Patterns.SelectMany(link.Shard.Narrow).Any())
        {
            link.Inform("none of the stations falls to this shard");
            return;
        }

        var position = link.Resume<SeedLinkPosition>();
        using var seams = new Seams(link, position, Backfill);
        async Task SessionAsync()
        {
            using var client = new TcpClient { NoDelay = true };
            await using var stream = await link.Clock.WithinAsync(
                Timeout, $"{Address} did not take the connection", token => Address.ConnectAsync(client, token), stop);
            await new SeedLinkSession(this, stream, position, seams, link).RunAsync(stop);
        }

        await _reconnection.RunAsync(link, SessionAsync, stop);
    }
}
