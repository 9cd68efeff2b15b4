using StreamMonitor.Engine.Alarms;
using StationSite = StreamMonitor.Engine.Stations.Site;

namespace StreamMonitor.Tests.Support;

/// <summary>The records and the metadata of one synthetic earthquake at six three-component stations.</summary>
internal sealed class SyntheticEarthquake
{
    private const int Samples = 8000;
    private const int Rate = 100;

    private const string Header =
        "#Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth|Azimuth|Dip|SensorDescription|Scale|ScaleFreq|ScaleUnits"
        + "|SampleRate|StartTime|EndTime";

    /// <summary>Writes the files into a folder.</summary>
    public SyntheticEarthquake(TempFolder folder)
    {
        List<string> stations = [Header];
        var records = new List<TestRecord>();
        foreach (var site in new SyntheticNetwork(stations: 6, spacingKm: 20).Sites)
        {
            foreach (char letter in "ENZ")
            {
                string stream = $"{site.Station}..HH{letter}";
                foreach (var packet in Waveform(site, letter, seed: stations.Count).Packets(112))
                {
                    records.Add(new TestRecord(stream, packet, Recordings.MiniSeed(packet.Samples, stream, packet.Start)));
                }

                string place = FormattableString.Invariant($"{site.Latitude}|{site.Longitude}");
                stations.Add($"{stream.Replace('.', '|')}|{place}|0|0|0|0|x|1e9|5|M/S|100|2020-01-01T00:00:00|");
            }
        }

        Records = [.. records.OrderBy(record => record.Packet.Start)];
        File = folder.Write("all.mseed", [.. Records.SelectMany(record => record.Bytes)]);
        Settings = [$":Stations={folder.Write("stations.txt", string.Join('\n', stations))}", "Profiles:default:Combine=station"];
    }

    public static Shock Shock { get; } = new(Seconds: 30, East: 4, North: -6, Depth: 9);

    /// <summary>In time order.</summary>
    public List<TestRecord> Records { get; }

    /// <summary>The path of all records as miniSEED.</summary>
    public string File { get; }

    /// <summary>Those that locate it, as <see cref="Daemon.Qualified"/> takes them.</summary>
    public string[] Settings { get; }

    /// <summary>The last record of the one network alarm that stands.</summary>
    public static Alarm Answer(IEnumerable<Alarm> changes) =>
        Assert.Single(Alarm.LatestOfEach(changes), last => last is { Kind: AlarmKind.Network, IsWithdrawn: false });

    public static IEnumerable<string> Flags(string[] settings) => settings.SelectMany(each => (string[])["--set", Daemon.Qualified(each)]);

    public async Task<List<Alarm>> ReplayAsync()
    {
        var lines = await CommandResult.Json(["replay", File, .. Flags(Settings)]);
        return lines.ConvertAll(line => AlarmJson.Parse(line.ToJsonString(), line.Time("onset"), line.Time("time")));
    }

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
}
