using System.Runtime.InteropServices;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>
/// Finds the onset of an event's S wave in the root mean square of the horizontals, which does not depend on how the sensor is turned.
/// It finds the stretch of greatest energy, and then the k that minimises k ln v(before k) + (n − k) ln v(from k on), where v is the
/// mean energy, and the n samples run from just after the event's onset to the end of that stretch.
/// </summary>
internal sealed class ShearPicker(double sampleRate)
{
    // The length of the stretch of greatest energy, and of the start of the P wave, which is left out.
    private const double StretchSeconds = 0.2;
    private const int ShortestStretch = 4;

    // An S wave has at least this many times the amplitude of the P wave's coda.
    private const double LeastRise = 1.5;

    // The S wave is looked for up to two minutes after the onset, which is a distance of about 1000 km.
    private const double LongestSeconds = 120;
    private const int MostSamples = 1 << 16;

    private readonly int _stretch = (int)Math.Clamp(Math.Round(StretchSeconds * sampleRate), ShortestStretch, MostSamples / 4);
    private readonly int _capacity = (int)Math.Min(LongestSeconds * sampleRate, MostSamples);

    // The values before an event is raised, and then those of the open event from its onset on, with NaN in its gaps.
    private readonly FloatRing _recent = new(OnsetPicker.CapacityAt(sampleRate));
    private readonly List<float> _ofEvent = [];
    private long _onset;

    /// <summary>Takes a value that goes with an innovation in the CUSUMs, and so may follow an onset that is yet to be picked.</summary>
    public void AddRecent(double amplitude) => _recent.Add(amplitude);

    public void ClearRecent() => _recent.Clear();

    /// <summary>Begins an event whose onset lies so many of the recent values back.</summary>
    public void Begin(long onset, int samples)
    {
        _onset = onset;
        _ofEvent.Clear();
        for (int age = samples - 1; age >= 0 && _ofEvent.Count < _capacity; age--)
        {
            _ofEvent.Add((float)_recent.Latest(age));
        }
    }

    /// <summary>Takes a value of the open event.</summary>
    public void Add(long time, double amplitude)
    {
        double place = PlaceOf(time);
        if (place >= _capacity || place < _ofEvent.Count)
        {
            return;
        }

        while (_ofEvent.Count < place)
        {
            _ofEvent.Add(float.NaN);
        }

        _ofEvent.Add((float)Math.Min(amplitude, float.MaxValue));
    }

    public void End()
    {
        _ofEvent.Clear();
        _ofEvent.TrimExcess();
    }

    /// <summary>The S onset among the values before a time, as a whole number of microseconds, or null if they show none.</summary>
    /// <param name="before">The values from this time on are left out.</param>
    /// <param name="standing">How many values must follow the stretch of greatest energy.</param>
    public long? Pick(long before, int standing)
    {
        int length = (int)Math.Clamp(PlaceOf(before), 0, _ofEvent.Count);
        if (length < 2 * _stretch)
        {
            return null;
        }

        var energy = new RunningEnergy(CollectionsMarshal.AsSpan(_ofEvent)[_stretch..length]);
        int end = EndOfGreatestStretch(energy);
        bool hasStood = end + standing <= energy.Length || length == _capacity;
        if (!hasStood || ChangePoint(energy, end) is not { } change)
        {
            return null;
        }

        long time = DataTime.OfSample(_onset, _stretch + change, sampleRate);
        return time - (time % (DataTime.Second / 1_000_000));
    }

    /// <summary>Saves at most so many of the recent values.</summary>
    public void Transfer(StateArchive archive, long recent)
    {
        _recent.Transfer(archive, recent);
        int count = _ofEvent.Count;
        archive.Count(ref count, _capacity);
        CollectionsMarshal.SetCount(_ofEvent, count);
        archive.Values(CollectionsMarshal.AsSpan(_ofEvent));
        archive.Value(ref _onset);
    }

    private static int? ChangePoint(RunningEnergy energy, int end)
    {
        // A variance needs a few values. One alone can be near zero by chance, which the logarithm would reward.
        const int LeastValues = 3;
        int? best = null;
        double leastCost = double.PositiveInfinity;
        for (int k = LeastValues; k <= end - LeastValues; k++)
        {
            double before = energy.Mean(0, k);
            double after = energy.Mean(k, end);
            double cost = (energy.Count(0, k) * Math.Log(before)) + (energy.Count(k, end) * Math.Log(after));
            if (after > before && before > 0 && cost < leastCost)
            {
                best = k;
                leastCost = cost;
            }
        }

        return best is { } change && energy.Mean(change, end) >= LeastRise * LeastRise * energy.Mean(0, change) ? change : null;
    }

    private double PlaceOf(long time) => Math.Round(DataTime.SecondsBetween(_onset, time) * sampleRate);

    private int EndOfGreatestStretch(RunningEnergy energy)
    {
        int best = _stretch;
        for (int end = _stretch + 1; end <= energy.Length; end++)
        {
            if (energy.Sum(end - _stretch, end) > energy.Sum(best - _stretch, best))
            {
                best = end;
            }
        }

        return best;
    }

    /// <summary>Gives the sum and the number of the squares of any range of a series, leaving out those that are missing.</summary>
    private sealed class RunningEnergy
    {
        private readonly double[] _sums;
        private readonly int[] _counts;

        public RunningEnergy(ReadOnlySpan<float> amplitudes)
        {
            _sums = new double[amplitudes.Length + 1];
            _counts = new int[amplitudes.Length + 1];
            for (int i = 0; i < amplitudes.Length; i++)
            {
                double amplitude = amplitudes[i];
                bool isPresent = double.IsFinite(amplitude);
                _sums[i + 1] = _sums[i] + (isPresent ? amplitude * amplitude : 0);
                _counts[i + 1] = _counts[i] + (isPresent ? 1 : 0);
            }
        }

        public int Length => _sums.Length - 1;

        public double Sum(int from, int to) => _sums[to] - _sums[from];

        public int Count(int from, int to) => _counts[to] - _counts[from];

        public double Mean(int from, int to) => Sum(from, to) / Count(from, to);
    }
}
