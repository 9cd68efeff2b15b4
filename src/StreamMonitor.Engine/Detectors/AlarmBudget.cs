using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors;

/// <summary>
/// Turns a budget of alarms per day into a CUSUM threshold: the lowest level that the stream's own excursions have
/// exceeded no more often than the budget allows. Time not yet seen is filled in by a guess, in which the level
/// <paramref name="initial"/> just spends the budget and twice that level is exceeded a quarter as often.
/// </summary>
internal sealed class AlarmBudget(double alarmsPerDay, double floor, double initial, double ceiling)
{
    public const double SecondsPerDay = 86_400;

    // How long the guess counts, and the least time for which peaks are remembered. The unit is the time that earns one alarm.
    private const double GuessSpan = 6;
    private const double LeastMemory = 24;

    // Peaks are counted in fixed bins from 1 to 2^24, so memory is constant and a new budget can use the old history.
    private const int BinsPerOctave = 8;
    private const int Octaves = 24;

    // A count that has faded below this becomes zero, which keeps it out of snapshots.
    private const double NegligibleCount = 1e-6;

    private static readonly double[] Edges =
        [.. Enumerable.Range(0, Octaves * BinsPerOctave).Select(i => Math.Pow(2, (double)i / BinsPerOctave))];

    private readonly double[] _peaks = new double[Edges.Length];
    private double _daysSeen;
    private double _daysRemembered;

    public double Threshold { get; private set; } = Math.Max(floor, initial);

    /// <summary>No threshold is lower, and no lower peak is recorded.</summary>
    public double Floor => floor;

    /// <summary>The threshold at which a true model gives at most this many alarms, from Lorden's bound on the run length.</summary>
    public static double TheoreticalThreshold(double stepsPerSecond, double alarmsPerDay) =>
        Math.Log(Math.Max(1, stepsPerSecond * SecondsPerDay / alarmsPerDay));

    /// <summary>Records the peak of an excursion, whether or not it raised an alarm.</summary>
    public void AddPeak(double peak)
    {
        if (peak >= floor)
        {
            _peaks[(int)Math.Min(BinsPerOctave * Math.Log2(peak), _peaks.Length - 1)]++;
        }
    }

    /// <summary>Counts time that was watched, and sets the threshold anew.</summary>
    public void Advance(double seconds)
    {
        double days = seconds / SecondsPerDay;
        double kept = Math.Exp(-days / Math.Max(1, LeastMemory / alarmsPerDay));
        foreach (ref double count in _peaks.AsSpan())
        {
            count = count > NegligibleCount ? count * kept : 0;
        }

        _daysRemembered = (_daysRemembered * kept) + days;
        _daysSeen += days;
        Threshold = Solve();
    }

    public void Transfer(StateArchive archive)
    {
        double threshold = Threshold;
        double budget = alarmsPerDay;
        archive.Sparse(_peaks);
        archive.Value(ref _daysSeen);
        archive.Value(ref _daysRemembered);
        archive.Finite(ref threshold);
        archive.Value(ref budget);

        // A state that was saved under another budget keeps its history, and gets a new threshold from it.
        Threshold = budget == alarmsPerDay ? threshold : Solve();
    }

    /// <summary>Lowers the level bin by bin, for as long as the peaks above it and those of the guess stay within the budget.</summary>
    private double Solve()
    {
        double guessed = Math.Max(0, GuessSpan - (_daysSeen * alarmsPerDay));
        double left = guessed + (_daysRemembered * alarmsPerDay);
        double level = ceiling;

        // The lowest level at which the guessed peaks spend no more than the alarms that are left.
        double affordable = initial * Math.Sqrt(guessed / left);
        for (int bin = _peaks.Length - 1; bin >= 0; bin--)
        {
            left -= _peaks[bin];
            if (left <= 0)
            {
                break;
            }

            if (_peaks[bin] > 0)
            {
                affordable = initial * Math.Sqrt(guessed / left);
            }

            level = double.MinNative(level, double.MaxNative(affordable, Edges[bin]));
            if (affordable >= Edges[bin])
            {
                break;
            }
        }

        return Math.Max(floor, level);
    }
}
