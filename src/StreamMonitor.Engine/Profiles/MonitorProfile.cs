using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Stations;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Engine.Profiles;

/// <summary>How a stream is monitored. The names are those of the settings.</summary>
internal sealed record MonitorProfile
{
    /// <summary>How many event alarms a day the stream's ordinary noise may cost.</summary>
    public double AlarmsPerDay { get; init; } = 24;

    /// <summary>Classes of events, or the competitors for regime alarms. Without the latter, the stream learns its own.</summary>
    public ModelSet? Models { get; init; }

    /// <summary>The places and responses of the stations. All profiles share one inventory.</summary>
    public Inventory Inventory { get; init; } = Inventory.Empty;

    /// <summary>The kinds of alarm to look for.</summary>
    public IReadOnlyCollection<AlarmKind> Kinds { get; init; } =
        [AlarmKind.Event, AlarmKind.Regime, AlarmKind.Nonlinearity, AlarmKind.Quality];

    /// <summary>Which streams are watched together for events.</summary>
    public Combination Combine { get; init; } = Combination.Channel;

    /// <summary>
    /// How far, in data time, a sensor's other channels may get ahead of one before the sensor goes on without it. Long records and slow
    /// rates lengthen the wait.
    /// </summary>
    public double ChannelWaitSeconds { get; init; } = 120;

    /// <summary>The corner of the high-pass filter. Null gives 1 Hz for streams of 10 Hz and more, and 0 gives no filter.</summary>
    public double? HighPassHz { get; init; }

    /// <summary>Keeps one sample in this many, after an anti-alias filter.</summary>
    public int Decimation { get; init; } = 1;

    /// <summary>The largest lag of the rolling cumulants.</summary>
    public int MaxLag { get; init; } = 32;

    /// <summary>Smooths the rolling spectrum and bispectrum.</summary>
    public LagWindow LagWindow { get; init; } = LagWindow.Parzen;

    /// <summary>The length of the rolling window, in samples after decimation.</summary>
    public int Window { get; init; } = 4096;

    /// <summary>How far the window moves at a time, in samples after decimation.</summary>
    public int Hop { get; init; } = 512;

    /// <summary>How long, in data time, blocks that came early wait for the ones before them.</summary>
    public double ReorderSeconds { get; init; } = 10;

    /// <summary>How long, in wall time, a live stream may send nothing before it is called silent; 0 for ever.</summary>
    public double SilentSeconds { get; init; } = 60;

    /// <summary>The CUSUM threshold for regimes. Null sets it so that a true model raises under one false alarm a day.</summary>
    public double? RegimeThreshold { get; init; }

    /// <summary>How long a change must last to count as a learnt state. Null gives 120 s up to 250 Hz, and 16384 samples above.</summary>
    public double? StateSeconds { get; init; }

    /// <summary>The id of the sensor that raises a stream's events under this profile, or null if the stream is monitored alone.</summary>
    public string? SensorOf(string stream) =>
        Combine == Combination.Station && Kinds.Contains(AlarmKind.Event) ? SensorName.Of(stream) : null;

    /// <summary>Whether another profile has the same settings, though its list of kinds and its model set may be other objects.</summary>
    public bool IsLike(MonitorProfile other) =>
        Kinds.SequenceEqual(other.Kinds)
        && ModelSet.AreAlike(Models, other.Models)
        && other with { Kinds = Kinds, Models = Models } == this;

    /// <summary>Every value that is out of range, with the name of its setting.</summary>
    public IEnumerable<(string Key, string Problem)> Problems()
    {
        (string Key, bool Holds, string Problem)[] rules =
        [
            (nameof(AlarmsPerDay), AlarmsPerDay is >= 0.001 and <= 100_000, "must be from 0.001 to 100000"),
            (nameof(HighPassHz), HighPassHz is null or 0 or (>= 1e-6 and <= 1e8), "must be 0, for no filter, or a frequency in Hz"),
            (nameof(Decimation), Decimation is >= 1 and <= 1000, "must be from 1 to 1000"),
            (nameof(MaxLag), MaxLag is >= 4 and <= 256, "must be from 4 to 256"),
            (nameof(Hop), Hop is >= 128 and <= 65_536 && Hop >= 4L * MaxLag, "must be from 128 to 65536, and at least four times MaxLag"),
            (nameof(Window), Hop < 1 || (Window % Hop == 0 && Window / Hop is >= 1 and <= 64), "must be 1 to 64 times Hop"),
            (nameof(ReorderSeconds), ReorderSeconds is >= 0 and <= 86_400, "must be from 0 to 86400"),
            (nameof(ChannelWaitSeconds), ChannelWaitSeconds is >= 0 and <= 86_400, "must be from 0 to 86400"),
            (nameof(SilentSeconds), SilentSeconds is >= 0 and <= 1e7, "must be from 0 to 10000000"),
            (nameof(RegimeThreshold), RegimeThreshold is null or (>= 1 and <= 1e6), "must be from 1 to 1000000"),
            (nameof(StateSeconds), StateSeconds is null or (>= 0 and <= 1e8), "must be from 0 to 100000000"),
        ];
        return rules.Where(rule => !rule.Holds).Select(rule => (rule.Key, rule.Problem));
    }
}
