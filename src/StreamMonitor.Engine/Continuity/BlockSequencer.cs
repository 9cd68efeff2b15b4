using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Continuity;

/// <summary>Puts a stream's blocks in order, and passes each sample on once. Blocks that are in order wait for nothing.</summary>
internal sealed class BlockSequencer(double reorderSeconds, IOrderedSamples output)
{
    // An early block this far ahead, while the stream goes on without it, has a wrong date.
    private const double FarFutureSeconds = 86_400;

    // Recorders that state their measured rate vary it a little from record to record.
    private const double RateChange = 0.01;

    // In sample periods. Below it the grid is kept, so that the rounding of block starts cannot move a sample's time.
    private const double GridSlack = 0.05;

    // The next block may be off by half a sample period, and by what a clock with this error gains over the block before. The
    // tolerance stays below a whole period, so that one missing sample is still a gap.
    private const double ClockError = 1.5e-4;
    private const double LargestTolerance = 0.95;

    private readonly EarlyBlocks _early = new(reorderSeconds);
    private readonly RecentPast _past = new();
    private ContinuityCounts _counts;
    private double _rate;
    private long _anchor;
    private long _index;
    private long _due;
    private double _tolerance;

    // A run of unfamiliar blocks in the past, each continuing the last, is a clock that has gone back.
    private bool _hasStaleRun;
    private long _staleStart;
    private long _staleEnd;

    public ContinuityCounts Counts => _counts;

    public bool HasStarted => _rate != 0;

    /// <summary>When the next sample is due.</summary>
    public long Due => _due;

    /// <summary>Whether a rate differs from the one before by so much that the stream has to start afresh.</summary>
    public static bool IsNewRate(double before, double rate) => Math.Abs(rate - before) > RateChange * before;

    public void Add(long start, double rate, ReadOnlySpan<double> samples)
    {
        if (samples.IsEmpty)
        {
            return;
        }

        if (!HasStarted)
        {
            Resume(Discontinuity.Start, start, rate, samples);
        }
        else if (Lead(start) > _tolerance)
        {
            _early.Add(new EarlyBlock(start, rate, samples.ToArray()));
        }
        else if (Place(start, rate, samples))
        {
            _counts.SetAside += _early.DropBeyond(_due, Math.Max(FarFutureSeconds, 1000 * samples.Length / rate));
        }

        Release(giveUp: false);
    }

    /// <summary>Stops waiting for missing blocks.</summary>
    public void Flush() => Release(giveUp: true);

    public void Transfer(StateArchive archive)
    {
        _early.Transfer(archive);
        _past.Transfer(archive);
        archive.Value(ref _counts);
        archive.Value(ref _rate);
        archive.Value(ref _anchor);
        archive.Total(ref _index);
        archive.Value(ref _due);
        archive.Value(ref _tolerance);
        archive.Value(ref _hasStaleRun);
        archive.Value(ref _staleStart);
        archive.Value(ref _staleEnd);
        archive.Require(HasStarted ? DataTime.IsRate(_rate) : _early.First is null, "the rate of the last block");
        archive.Require(_tolerance is >= 0 and < 1, "the tolerance");
    }

    /// <summary>How many sample periods a time lies after the sample that is due.</summary>
    private double Lead(long time) => DataTime.SecondsBetween(_due, time) * _rate;

    private void Release(bool giveUp)
    {
        while (_early.First is { } block && (Lead(block.Start) <= _tolerance || giveUp || _early.IsOverdue))
        {
            _early.RemoveFirst();
            double lead = Lead(block.Start);
            if (lead <= _tolerance)
            {
                Place(block.Start, block.SampleRate, block.Samples);
                continue;
            }

            _counts.Gaps++;
            _counts.GapSamples += (long)Math.Round(lead);
            Resume(Discontinuity.Gap, block.Start, block.SampleRate, block.Samples);
        }
    }

    /// <summary>Handles a block that is due or lies in the past, and says whether it moved the stream on.</summary>
    private bool Place(long start, double rate, ReadOnlySpan<double> samples)
    {
        bool continuesStaleRun = _hasStaleRun && Math.Abs(DataTime.SecondsBetween(_staleEnd, start)) * rate <= 1;
        long behind = Lead(start) >= -_tolerance ? 0 : (long)Math.Max(1, Math.Round(DataTime.SecondsBetween(start, _due) * rate));
        int stale = (int)Math.Min(behind, samples.Length);
        var staleness = behind == 0 ? Staleness.Repeated : _past.Judge(start, samples, behind, (long)(DataTime.Second / rate / 2));
        bool unfamiliar = staleness is Staleness.Conflicting or Staleness.Unknown;
        if (unfamiliar && continuesStaleRun && DataTime.SecondsBetween(_staleStart, start) > reorderSeconds)
        {
            Resume(Discontinuity.Clock, start, rate, samples);
            return true;
        }

        CountStale(staleness, stale);
        if (stale == samples.Length)
        {
            _hasStaleRun = unfamiliar;
            if (!continuesStaleRun)
            {
                _staleStart = start;
            }

            _staleEnd = DataTime.OfSample(start, samples.Length, rate);
            return false;
        }

        if (IsNewRate(_rate, rate) || unfamiliar || continuesStaleRun)
        {
            Resume(Discontinuity.Clock, DataTime.OfSample(start, stale, rate), rate, samples[stale..]);
        }
        else
        {
            Deliver(start, rate, samples, stale);
        }

        return true;
    }

    private void CountStale(Staleness staleness, int samples)
    {
        switch (staleness)
        {
            case Staleness.Repeated:
                _counts.Repeated += samples;
                break;
            case Staleness.Conflicting:
                _counts.Conflicting += samples;
                break;
            default:
                _counts.Late += samples;
                break;
        }
    }

    /// <summary>Begins a new even grid of sample times.</summary>
    private void StartGrid(long anchor, double rate)
    {
        _anchor = anchor;
        _index = 0;
        _rate = rate;
    }

    private void Resume(Discontinuity kind, long start, double rate, ReadOnlySpan<double> samples)
    {
        long due = kind == Discontinuity.Start ? start : _due;
        output.Interrupt(kind != Discontinuity.Start && IsNewRate(_rate, rate) ? Discontinuity.Rate : kind, due, start, rate);
        _past.AddBreak(due, start);
        StartGrid(start, rate);
        Deliver(start, rate, samples, skipped: 0);
    }

    private void Deliver(long start, double rate, ReadOnlySpan<double> samples, int skipped)
    {
        long first = DataTime.OfSample(start, skipped, rate);
        long onGrid = DataTime.OfSample(_anchor, _index, rate);
        if (rate != _rate || Math.Abs(DataTime.SecondsBetween(onGrid, first)) * rate > GridSlack)
        {
            StartGrid(first, rate);
        }

        output.Take(samples[skipped..], _anchor, _index, rate);
        _past.AddBlock(start, samples, skipped);
        _index += samples.Length - skipped;
        _counts.Samples += samples.Length - skipped;
        _due = DataTime.OfSample(start, samples.Length, rate);
        _hasStaleRun = false;

        _tolerance = Math.Min(0.5 + (ClockError * samples.Length), LargestTolerance);
    }
}
