using StreamMonitor.Engine.Alarms;
using StreamMonitor.Tests.Engine.Networks;
using StreamMonitor.Tests.Service.Sources;
using StationSite = StreamMonitor.Engine.Stations.Site;

namespace StreamMonitor.Tests.Service;

/// <summary>One synthetic earthquake at six three-component stations, from its samples to its origin and magnitude.</summary>
public sealed class LocatedEarthquakeTests : IDisposable
{
    private const int Samples = 8000;
    private const int Rate = 100;

    private static readonly Shock Shock = new(Seconds: 30, East: 4, North: -6, Depth: 9);

    private readonly Site _site = new();
    private readonly List<(string Stream, Packet Packet)> _packets = [];
    private readonly string[] _settings;
    private readonly string _file;

    public LocatedEarthquakeTests()
    {
        List<string> stations =
        [
            "#Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth|Azimuth|Dip|SensorDescription|Scale|ScaleFreq|ScaleUnits"
            + "|SampleRate|StartTime|EndTime",
        ];
        foreach (var site in new SyntheticNetwork(stations: 6, spacingKm: 20).Sites)
        {
            foreach (char letter in "ENZ")
            {
                var packets = Waveform(site, letter, seed: stations.Count).Packets(112);
                _packets.AddRange(packets.Select(packet => ($"{site.Station}..HH{letter}", packet)));
                string place = FormattableString.Invariant($"{site.Latitude}|{site.Longitude}");
                stations.Add($"{site.Station.Replace('.', '|')}||HH{letter}|{place}|0|0|0|0|x|1e9|5|M/S|100|2020-01-01T00:00:00|");
            }
        }

        var records = _packets.OrderBy(each => each.Packet.Start)
            .SelectMany(each => Recordings.MiniSeed(each.Packet.Samples, each.Stream, each.Packet.Start));
        _file = _site.Folder.Write("all.mseed", [.. records]);
        _settings = [$":Stations={_site.Folder.Write("stations.txt", string.Join('\n', stations))}", "Profiles:default:Combine=station"];
    }

    [Fact]
    public async Task Replay_FindsTheOriginAndAMagnitude_AndEveryLaterEventNamesTheAlarm()
    {
        var changes = await ReplayAsync();
        var answer = Answer(changes);
        var origin = Assert.IsType<Origin>(answer.Origin);

        Assert.Equal(Shock.East, origin.Longitude * SyntheticNetwork.KmPerDegree, 1.0);
        Assert.Equal(Shock.North, origin.Latitude * SyntheticNetwork.KmPerDegree, 1.0);
        Assert.Equal(Shock.Depth, origin.DepthKm, 2.0);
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
        var lags = _packets.Select(each => each.Stream[..^1]).Distinct().ToDictionary(sensor => sensor, _ => 120 * random.NextDouble());
        var shuffled = _packets.OrderBy(each => Feed.Seconds(each.Packet.Start) + lags[each.Stream[..^1]] + (5 * random.NextDouble()));

        await using var daemon = await _site.StartAsync([.. _settings, "Networks:XX:WaitSeconds=0"]);
        foreach (var post in shuffled.Chunk(60))
        {
            string body = string.Join('\n', post.Select(each => IngestTests.Json(each.Stream, each.Packet)));
            (await IngestTests.PostAsync(daemon, body)).EnsureSuccessStatusCode();
            await Task.Delay(50, TestContext.Current.CancellationToken);
        }

        await daemon.StopAsync();
        Assert.Equal(NetworkRun.Essence(Answer(await ReplayAsync())), NetworkRun.Essence(Answer(_site.Stored())));
    }

    [Theory]
    [InlineData("event")]
    [InlineData("network")]
    public async Task Run_KilledInTheMiddleOfTheEarthquake_EndsWithTheAlarmOfAReplay(string firstKindStored)
    {
        string[] Run(int speed) =>
        [
            "run", "--config", _site.Folder.Write("site.json", "{}"),
            .. Flags([.. _settings, "Urls=none", _site.Store, "Type=files", $"Path={_file}", $"Speed={speed}", ":CheckpointSeconds=0.3"]),
        ];
        using (var victim = ChildProcess.Streammon(Run(speed: 15)))
        {
            await victim.LoggedAsync("Source s: ");
            await Patience.UntilAsync(() => _site.Stored().Exists(change => change.Kind.Name() == firstKindStored));
            await victim.KillAsync();
        }

        using var survivor = ChildProcess.Streammon([.. Run(speed: 0), "--once"]);
        await survivor.ExitAsync();
        var expected = Answer(await ReplayAsync());
        var answer = Answer(_site.Stored());
        Assert.Equal((expected.Id, AlarmState.Cleared), (answer.Id, answer.State));
        Assert.Equal(NetworkRun.Essence(expected), NetworkRun.Essence(answer));
    }

    public void Dispose() => _site.Dispose();

    private static Alarm Answer(IEnumerable<Alarm> changes) =>
        Assert.Single(Alarm.LatestOfEach(changes), last => last is { Kind: AlarmKind.Network, IsWithdrawn: false });

    private static IEnumerable<string> Flags(string[] settings) => settings.SelectMany(each => (string[])["--set", Daemon.Qualified(each)]);

    /// <summary>Noise whose amplitude jumps and decays: at P mostly on the vertical, and at S mostly on the horizontals.</summary>
    private static double[] Waveform(StationSite site, char letter, int seed)
    {
        double distanceKm = SyntheticNetwork.DistanceKm(site, Shock);
        double Wave(int sample, double speed, double amplitude)
        {
            double seconds = ((double)sample / Rate) - Shock.Seconds - (distanceKm / speed);
            return seconds < 0 ? 0 : amplitude * Math.Exp(-seconds / 3);
        }

        double Gain(int sample) =>
            1 + Wave(sample, SyntheticNetwork.Vp, letter == 'Z' ? 20 : 6) + Wave(sample, SyntheticNetwork.Vs, letter == 'Z' ? 15 : 50);
        return [.. Signals.Noise(Samples, seed, deviation: 50).Select((noise, sample) => Math.Round(noise * Gain(sample)))];
    }

    private async Task<List<Alarm>> ReplayAsync()
    {
        var lines = await CommandResult.Json(["replay", _file, .. Flags(_settings)]);
        return lines.ConvertAll(line => AlarmJson.Parse(line.ToJsonString(), line.Time("onset"), line.Time("time")));
    }
}
