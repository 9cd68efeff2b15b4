using StreamMonitor.TimeSeries.Filters;

namespace StreamMonitor.Engine.Classes;

/// <summary>
/// The samples of an event from its onset on, at the rate of the classes and filtered. Training, <c>classify</c> and the live
/// verdict all go through here, and later samples never change earlier ones, so they all see the same phases.
/// </summary>
internal sealed class EventSegment
{
    // A longer gap ends the event.
    private const int LongestBridge = 10;

    private readonly double[] _samples;
    private readonly Dictionary<(int From, int To), StretchFit> _fits = [];

    /// <param name="samples">At the stream's rate, with NaN for those that are missing.</param>
    /// <param name="onset">An index into them.</param>
    /// <param name="conversion">To the rate of the classes.</param>
    /// <param name="corner">Of the high-pass filter, in cycles per sample at the rate of the classes; 0 for none.</param>
    /// <param name="length">The most samples wanted.</param>
    public EventSegment(ReadOnlySpan<double> samples, int onset, RateConversion conversion, double corner, int length)
    {
        int from = Math.Max(0, onset - LeadIn(conversion, corner));
        double[] raw = samples[from..Math.Min(samples.Length, onset + Needed(conversion, length))].ToArray();
        var (start, end) = BridgeGaps(raw, onset - from);
        int lead = Math.Min(Settling(corner), (int)((onset - from - start) / conversion.Step));
        double[] converted = conversion.Convert(raw.AsSpan(start..end), onset - from - start, -lead, length);
        if (corner > 0)
        {
            converted = Array.ConvertAll(converted, ButterworthFilter.HighPass(order: 2, corner).Step);
        }

        _samples = converted[Math.Min(lead, converted.Length)..];
    }

    public int Length => _samples.Length;

    /// <summary>The stream's samples before the onset that have a say.</summary>
    public static int LeadIn(RateConversion conversion, double corner) =>
        (int)Math.Ceiling(Settling(corner) * conversion.Step) + conversion.Reach;

    /// <summary>The stream's samples from the onset on that have a say in so many of the segment's.</summary>
    public static int Needed(RateConversion conversion, int length) => (int)Math.Ceiling(length * conversion.Step) + conversion.Reach;

    /// <summary>The phases with these ends, up to the first that is cut short or flat.</summary>
    public List<StretchFit> Phases(int[] ends) =>
        [.. ends.TakeWhile(end => end <= Length).Select((end, p) => Fit(p == 0 ? 0 : ends[p - 1], end)).TakeWhile(fit => !fit.IsFlat)];

    private static int Settling(double corner) => corner > 0 ? (int)Math.Min(4 / corner, 1024) : 0;

    /// <summary>Draws straight lines over short gaps, and returns the stretch around the onset that is then unbroken.</summary>
    private static (int Start, int End) BridgeGaps(double[] x, int onset)
    {
        int start = 0, last = -1;
        for (int t = 0; t < x.Length; t++)
        {
            if (!(Math.Abs(x[t]) < SampleRun.LargestValue))
            {
                continue;
            }

            if (last < 0 || t - last - 1 > LongestBridge)
            {
                if (t > onset)
                {
                    break;
                }

                (start, last) = (t, t);
            }

            for (int between = last + 1; between < t; between++)
            {
                x[between] = double.Lerp(x[last], x[t], (double)(between - last) / (t - last));
            }

            last = t;
        }

        return last < onset ? (onset, onset) : (start, last + 1);
    }

    private StretchFit Fit(int from, int to) =>
        _fits.TryGetValue((from, to), out var fit) ? fit : _fits[(from, to)] = new StretchFit(_samples.AsMemory(from..to));
}
