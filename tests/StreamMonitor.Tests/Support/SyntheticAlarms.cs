using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Support;

/// <summary>Alarm records of a synthetic earthquake, made by hand.</summary>
internal static class SyntheticAlarms
{
    /// <summary>A sensor that gave a P and an S pick.</summary>
    public static readonly Alarm Sensor = Event("XX.ABC..HH", 2) with
    {
        Components = "ZNE",
        SOnset = At(3.5),
        Peak = 1234.5,
        PhysicalPeak = new Quantity(2.5e-6, "m/s"),
    };

    /// <summary>A lone channel whose station triggered again at the S wave.</summary>
    public static readonly Alarm Channel = Event("XX.DEF.00.EHZ", 3);

    public static readonly Alarm ChannelAgain = Event("XX.DEF.00.EHZ", 5.25);

    /// <summary>At a station without coordinates.</summary>
    public static readonly Alarm Unplaced = Event("XX.GHI..HHZ", 4);

    public static readonly Alarm Located = Event("XX", 2) with
    {
        Kind = AlarmKind.Network,
        Summary = "M 2.1, 4 km NE of XX.ABC, 7 km deep.",
        Origin = new Origin(At(0.25), Latitude: -38.4123, Longitude: 175.9, DepthKm: 7.3, RmsSeconds: 0.04),
        Magnitude = 2.13,
        Picks =
        [
            PickOf(Sensor, Sensor.Onset, Phase.P, 0.01),
            PickOf(Channel, Channel.Onset, Phase.P, -0.02),
            PickOf(Sensor, At(3.5), Phase.S, 0.05),
            PickOf(Unplaced, Unplaced.Onset, Phase.P, null),
            PickOf(ChannelAgain, ChannelAgain.Onset, Phase.S, -0.06),
        ],
    };

    public static readonly Alarm Cleared = Located with { State = AlarmState.Cleared, Revision = 1 };

    public static readonly Alarm Revised =
        Cleared with { Revision = 2, IsRevised = true, Magnitude = 2.4, Summary = "M 2.4, 4 km NE of XX.ABC, 7 km deep." };

    public static readonly Alarm Withdrawn = Revised with { Revision = 3, IsWithdrawn = true, Summary = "It was no earthquake." };

    public static Alarm[] Events => [Sensor, Channel, Unplaced, ChannelAgain];

    public static long At(double seconds) => Feed.Start + (long)(seconds * DataTime.Second);

    public static Alarm Event(string stream, double seconds) => new()
    {
        Kind = AlarmKind.Event,
        State = AlarmState.Raised,
        Stream = stream,
        Onset = At(seconds),
        Time = At(seconds + 6),
        Statistic = 30,
        Threshold = 20,
        Summary = "The signal has risen.",
    };

    /// <summary>Puts changes straight into the store of a running daemon.</summary>
    public static async Task StoreAsync(Daemon daemon, params IEnumerable<Alarm> changes)
    {
        var ledger = daemon.Get<StreamMonitor.Service.Host.MonitorService>().Ledger!;
        long last = await ledger.ReadAsync(store => store.LastSerial());
        long now = TimeProvider.System.GetUtcNow().ToUnixTimeSeconds() * DataTime.Second;
        await ledger.WriteAsync([.. changes.SelectMany((change, i) => Statement.Change(change, last + 1 + i, now))]);
    }

    private static Pick PickOf(Alarm source, long onset, Phase? phase, double? residual) =>
        new(source.Stream, onset) { Phase = phase, ResidualSeconds = residual, Event = source.Id };
}
