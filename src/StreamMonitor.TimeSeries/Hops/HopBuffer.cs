namespace StreamMonitor.TimeSeries.Hops;

/// <summary>
/// Gathers the samples of one hop, behind the lead-in: the last samples of the hop before, from which its first ones are predicted.
/// A sample is scored only if a whole lead-in precedes it without a gap.
/// </summary>
internal sealed class HopBuffer(int leadIn)
{
    private readonly double[] _samples = new double[leadIn + SampleHop.Length];
    private ScoredRows _scored;
    private int _count;

    // How many samples have come since the last gap, counted up to the length of the lead-in.
    private int _unbroken;

    /// <summary>How many more samples the hop takes.</summary>
    public int Room => SampleHop.Length - _count;

    /// <summary>The lead-in, and then the hop.</summary>
    public ReadOnlySpan<double> Samples => _samples;

    public ScoredRows Scored => _scored;

    /// <summary>Takes at most <see cref="Room"/> finite samples.</summary>
    public void Add(ReadOnlySpan<double> samples)
    {
        // A lead-in that lies before a gap is never used, but it must not be far from the samples, or it would cost them their digits.
        if (_count == 0 && _unbroken == 0 && !samples.IsEmpty)
        {
            _samples.AsSpan(0, leadIn).Fill(samples[0]);
        }

        int unscored = Math.Min(leadIn - _unbroken, samples.Length);
        _unbroken += unscored;
        _scored.Add(_count + unscored, samples.Length - unscored);
        samples.CopyTo(_samples.AsSpan(leadIn + _count));
        _count += samples.Length;
    }

    /// <summary>The next sample follows a gap.</summary>
    public void Break() => _unbroken = 0;

    /// <summary>Starts the next hop, after a full one.</summary>
    public void Advance()
    {
        _samples.AsSpan(SampleHop.Length).CopyTo(_samples);
        _scored = default;
        _count = 0;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Count(ref _count, SampleHop.Length - 1);
        archive.Count(ref _unbroken, leadIn);
        archive.Value(ref _scored);

        var samples = _samples.AsSpan(0, leadIn + _count);
        archive.Values(samples);
        if (archive.IsRestoring)
        {
            foreach (double sample in samples)
            {
                archive.Require(Math.Abs(sample) <= SampleHop.LargestValue, "a sample");
            }
        }
    }
}
