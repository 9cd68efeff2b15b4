using System.Buffers;

namespace StreamMonitor.TimeSeries.Cumulants;

/// <summary>
/// Cumulants of the latest window of a stream, which moves on a hop at a time. Only the samples are kept, and an estimate sums
/// them afresh. Nothing is ever subtracted from a running total, so a spike leaves no trace once it has left.
/// </summary>
internal sealed class RollingCumulants
{
    // One more than the window holds: the hop being filled.
    private readonly Hop[] _hops;
    private readonly int _maxLag;
    private int _filling;
    private int _completed;

    public RollingCumulants(int window, int hop, int maxLag)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(hop, maxLag);
        if (window < hop || window % hop != 0)
        {
            throw new ArgumentException("The window must be a whole number of hops.", nameof(window));
        }

        _hops = [.. Enumerable.Range(0, (window / hop) + 1).Select(_ => new Hop(hop))];
        _maxLag = maxLag;
    }

    /// <summary>The number of completed hops in the window.</summary>
    public int HopCount => _completed;

    /// <summary>A completed hop; age 0 is the newest.</summary>
    public Hop HopAt(int age) => _hops[(_filling - 1 - age + _hops.Length) % _hops.Length];

    /// <summary>How many samples will complete the next hop.</summary>
    public int Room => _hops[_filling].Room;

    /// <summary>Takes a finite sample, and says whether it completed a hop.</summary>
    public bool Add(double x)
    {
        _hops[_filling].Add(x);
        return CompleteHopIfFull();
    }

    /// <summary>Takes no more finite samples than there is <see cref="Room"/> for, and says whether they completed a hop.</summary>
    public bool Add(ReadOnlySpan<double> x)
    {
        _hops[_filling].Add(x);
        return CompleteHopIfFull();
    }

    /// <summary>Marks a gap. The hop in progress ends short, or is dropped if it is no longer than the largest lag.</summary>
    public void Break()
    {
        if (_hops[_filling].Length > _maxLag)
        {
            CompleteHop(nextFollows: false);
        }
        else
        {
            _hops[_filling].Start(followsPrevious: false);
        }
    }

    /// <summary>The cumulants of the completed hops in the window, or null before the first one.</summary>
    public CumulantEstimate? Estimate()
    {
        if (_completed == 0)
        {
            return null;
        }

        double[] buffer = ArrayPool<double>.Shared.Rent(_completed * (HopAt(0).Length + HopAt(0).Room));
        int count = 0;
        for (int age = _completed - 1; age >= 0; age--)
        {
            HopAt(age).Samples.CopyTo(buffer.AsSpan(count));
            count += HopAt(age).Length;
        }

        double mean = Series.Centre(buffer.AsSpan(0, count), buffer);
        var sums = new LagSums(_maxLag);
        for (int age = 0, start = count, end = count; age < _completed; age++)
        {
            start -= HopAt(age).Length;
            if (start == 0 || !HopAt(age).FollowsPrevious)
            {
                sums.Add(buffer.AsSpan(start..end));
                end = start;
            }
        }

        ArrayPool<double>.Shared.Return(buffer);
        return new CumulantEstimate(sums, count, mean);
    }

    /// <summary>The samples of the newest hops, as far back as <paramref name="hops"/> and the latest gap allow.</summary>
    public double[] UnbrokenSamples(int hops)
    {
        int oldest = 0;
        while (oldest + 1 < Math.Min(hops, _completed) && HopAt(oldest).FollowsPrevious)
        {
            oldest++;
        }

        var samples = new List<double>();
        for (int age = oldest; age >= 0; age--)
        {
            samples.AddRange(HopAt(age).Samples);
        }

        return [.. samples];
    }

    public void Transfer(StateArchive archive)
    {
        archive.Count(ref _filling, _hops.Length - 1);
        archive.Count(ref _completed, _hops.Length - 1);
        foreach (var hop in _hops)
        {
            hop.Transfer(archive);
        }

        archive.Require(Room > 0 && Enumerable.Range(0, _completed).All(age => HopAt(age).Length > _maxLag), "the length of a hop");
    }

    private bool CompleteHopIfFull()
    {
        bool isFull = _hops[_filling].IsFull;
        if (isFull)
        {
            CompleteHop(nextFollows: true);
        }

        return isFull;
    }

    private void CompleteHop(bool nextFollows)
    {
        _filling = (_filling + 1) % _hops.Length;
        _completed = Math.Min(_completed + 1, _hops.Length - 1);
        _hops[_filling].Start(nextFollows);
    }
}
