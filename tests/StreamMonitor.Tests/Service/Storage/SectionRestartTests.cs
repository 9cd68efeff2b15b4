using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Tests.Service.Storage;

/// <summary>A daemon is stopped during an event, and started again with another setting.</summary>
public sealed class SectionRestartTests : IDisposable
{
    // The event of Site.Quake is open after this many packets.
    private const int Cut = 32;

    private readonly Site _site = new();

    [Fact]
    public async Task Run_WithAnotherWindow_LogsThatOneDetectorRestarts_AndFollowsTheEventToItsEnd()
    {
        await RunUntilCutAsync();

        await using var daemon = await _site.StartAsync("Profiles:all:Streams=*", "Profiles:all:Window=2048");
        await Site.SendAsync(daemon, Site.Quake[Cut..]);
        await daemon.StopAsync();

        Assert.Equal(
            [$"{Feed.Stream}: 'nonlinearity' starts afresh, because its settings have changed. The rest goes on from the snapshot"],
            daemon.Log.Where(line => line.Contains("afresh", StringComparison.Ordinal)));
        Assert.Equal(Site.Quake.Alarms().Select(Gist), _site.Stored().Select(Gist));
    }

    [Theory]
    [InlineData("HighPassHz=2")]
    [InlineData("Kinds=quality")]
    public async Task Run_WhenTheDetectorOfAnOpenAlarmRestartsOrIsTurnedOff_DoesNotLeaveTheAlarmOpen(string setting)
    {
        await RunUntilCutAsync();

        await using var daemon = await _site.StartAsync("Profiles:all:Streams=*", $"Profiles:all:{setting}");
        await Site.SendAsync(daemon, Signals.Noise(8000, seed: 2, deviation: 10).Packets().Select(packet => packet.Shifted(Cut)));
        await daemon.StopAsync();

        var events = _site.Stored().FindAll(change => change.Kind == AlarmKind.Event);
        var last = events.Last(change => change.Id == events[0].Id);
        Assert.Equal(AlarmState.Cleared, last.State);
        Assert.Contains("could not follow it to its end", last.Summary);
    }

    public void Dispose() => _site.Dispose();

    private static (string Id, AlarmState State, string Summary) Gist(Alarm change) => (change.Id, change.State, change.Summary);

    private async Task RunUntilCutAsync()
    {
        await using var daemon = await _site.StartAsync();
        await Site.SendAsync(daemon, Site.Quake[..Cut]);
        Assert.Equal(AlarmState.Raised, Assert.Single(await daemon.StopAsync()).State);
    }
}
