using System.Net.Sockets;

namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>Many stations on one connection to a SeedLink server, resumed where it broke off.</summary>
internal sealed class SeedLinkSource(SeedLinkSettings settings) : Source(settings.Common)
{
    public SeedLinkSettings Settings => settings;

    public override string IfNoData => "the server may have none of the Streams";

    public override int Shards => settings.Shards;

    public override string Origin => $"seedlink {settings.Address}";

    public override bool AsksFor(string stream) => settings.Wants(stream);

    public override Task ProbeAsync(TimeProvider clock) => settings.Address.ProbeAsync(settings.Timeout, clock);

    public override async Task RunAsync(SourceLink link, CancellationToken stop)
    {
        if (!settings.Patterns.SelectMany(link.Shard.Narrow).Any())
        {
            link.Inform("none of the stations falls to this shard");
            return;
        }

        var position = link.Resume<SeedLinkPosition>();
        using var resumption = new Resumption(link, position, settings.Backfill);
        await settings.Reconnection.RunAsync(link, () => SessionAsync(link, position, resumption, stop), stop);
    }

    private async Task SessionAsync(SourceLink link, SeedLinkPosition position, Resumption resumption, CancellationToken stop)
    {
        var address = settings.Address;
        using var client = new TcpClient { NoDelay = true };
        await using var stream = await link.Clock.WithinAsync(
            settings.Timeout, $"{address} did not take the connection", token => address.ConnectAsync(client, token), stop);
        await new SeedLinkSession(settings, stream, position, resumption, link).RunAsync(stop);
    }
}
