using StreamMonitor.Engine.Alarms;
using StreamMonitor.Tests.Engine.Networks;
using StreamMonitor.Tests.Service.Sources;
using static StreamMonitor.Tests.Support.SyntheticEarthquake;

namespace StreamMonitor.Tests.Service;

/// <summary>One synthetic earthquake at six three-component stations, from its samples to its origin and magnitude.</summary>
public sealed class LocatedEarthquakeTests : IDisposable
{
    private readonly Site _site = new();
    private readonly SyntheticEarthquake _quake;

    public LocatedEarthquakeTests() => _quake = new SyntheticEarthquake(_site.Folder);

    [Fact]
    public async Task Replay_FindsTheOriginAndAMagnitude_AndEveryLaterEventNamesTheAlarm()
    {
        var changes = await _quake.ReplayAsync();
        var answer = Answer(changes);
        var origin = Assert.IsType<Origin>(answer.Origin);

        Assert.Equal(SyntheticEarthquake.Shock.East, origin.Longitude * SyntheticNetwork.KmPerDegree, 1.0);
        Assert.Equal(SyntheticEarthquake.Shock.North, origin.Latitude * SyntheticNetwork.KmPerDegree, 1.0);
        Assert.Equal(SyntheticEarthquake.Shock.Depth, origin.DepthKm, 2.0);
        Assert.Equal((12, true), (answer.Picks.Count, answer.Magnitude is not null));
        var events = Alarm.LatestOfEach(changes).Where(last => last.Kind == AlarmKind.Event);
        Assert.Equal(Enumerable.Repeat(answer.Id, 6), events.Select(last => last.Network));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Run_WithShuffledPacketsAndNoWait_EndsWithThePicksOriginAndMagnitudeOfAReplay(int seed)
    {
        // Each station lags by up to two minutes, and each packet by up to five seconds more.
        var random = new Random(seed);
        var lags = _quake.Records.Select(each => each.Station).Distinct().ToDictionary(station => station, _ => 120 * random.NextDouble());
        var shuffled = _quake.Records.OrderBy(each => Feed.Seconds(each.Packet.Start) + lags[each.Station] + (5 * random.NextDouble()));

        await using var daemon = await _site.StartAsync([.. _quake.Settings, "Networks:XX:WaitSeconds=0"]);
        foreach (var post in shuffled.Chunk(60))
        {
            string body = string.Join('\n', post.Select(each => IngestTests.Json(each.Stream, each.Packet)));
            (await IngestTests.PostAsync(daemon, body)).EnsureSuccessStatusCode();
            await Task.Delay(50, TestContext.Current.CancellationToken);
        }

        await daemon.StopAsync();
        Assert.Equal(NetworkRun.Essence(Answer(await _quake.ReplayAsync())), NetworkRun.Essence(Answer(_site.Stored())));
    }

    [Theory]
    [InlineData("event")]
    [InlineData("network")]
    public async Task Run_KilledInTheMiddleOfTheEarthquake_EndsWithTheAlarmOfAReplay(string firstKindStored)
    {
        string[] Run(int speed) =>
        [
            "run", "--config", _site.Folder.Write("site.json", "{}"),
            .. Flags([.. _quake.Settings, "Urls=none", _site.Store]),
            .. Flags(["Type=files", $"Path={_quake.File}", $"Speed={speed}", ":CheckpointSeconds=0.3"]),
        ];
        using (var victim = ChildProcess.Streammon(Run(speed: 15)))
        {
            await victim.LoggedAsync("Source s: ");
            await Patience.UntilAsync(() => _site.Stored().Exists(change => change.Kind.Name() == firstKindStored));
            await victim.KillAsync();
        }

        using var survivor = ChildProcess.Streammon([.. Run(speed: 0), "--once"]);
        await survivor.ExitAsync();
        var expected = Answer(await _quake.ReplayAsync());
        var answer = Answer(_site.Stored());
        Assert.Equal((expected.Id, AlarmState.Cleared), (answer.Id, answer.State));
        Assert.Equal(NetworkRun.Essence(expected), NetworkRun.Essence(answer));
    }

    public void Dispose() => _site.Dispose();
}
