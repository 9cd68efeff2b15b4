using StreamMonitor.Engine.Profiles;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Conditioning;

/// <summary>How a stream is decimated and high-passed.</summary>
/// <param name="InputRate">The stream's own rate, in Hz.</param>
/// <param name="Decimation">One sample in this many is kept.</param>
/// <param name="HighPassHz">The corner of the high-pass filter, or 0 for no filter.</param>
internal sealed record ConditioningSettings(double InputRate, int Decimation, double HighPassHz)
{
    /// <summary>The highest corner that the high-pass filter is given, in cycles per sample. Half a cycle is the limit.</summary>
    public const double HighestCorner = 0.4;

    public const int HighPassOrder = 2;

    private const int LongestBridge = 10;

    // Streams of 10 Hz are included even if their clock runs a little slow.
    private const double LeastRateToFilter = 9.99;

    /// <summary>The rate after decimation, in Hz.</summary>
    public double OutputRate => InputRate / Decimation;

    public bool RemovesLevel => HighPassHz > 0;

    /// <summary>These settings as text, for the snapshot section of whatever learns from conditioned samples.</summary>
    public string Shape => FormattableString.Invariant($"Decimation={Decimation} HighPassHz={HighPassHz}");

    public static ConditioningSettings Of(MonitorProfile profile, double sampleRate)
    {
        double highPassHz = profile.HighPassHz ?? DefaultHighPassHz(sampleRate / profile.Decimation);
        return new ConditioningSettings(sampleRate, profile.Decimation, highPassHz);
    }

    /// <summary>1 Hz for streams of 10 Hz and more, and otherwise 0 for no filter.</summary>
    public static double DefaultHighPassHz(double sampleRate) => sampleRate >= LeastRateToFilter ? 1 : 0;

    /// <summary>
    /// Whether filters are carried over a gap of so many samples, on a straight line. Settling anew after every lost sample would blind
    /// a stream on a bad link.
    /// </summary>
    public static bool IsBridged(double missing) => missing is >= 1 and <= LongestBridge;

    /// <summary>How many of the stream's samples are missing between two that it has.</summary>
    public double MissingBetween(long last, long next) => Math.Round(DataTime.SecondsBetween(last, next) * InputRate) - 1;
}
