using StreamMonitor.Engine.Alarms;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>Puts an event's size and S onset on its changes, and says when they are worth an update of their own.</summary>
/// <param name="channels">The live list of the event's channels.</param>
/// <param name="settings">Those of the finder.</param>
/// <param name="shear">Null for a stream that is monitored alone.</param>
internal sealed class EventMeasures(IReadOnlyList<EventChannel> channels, EventSettings settings, ShearPicker? shear)
{
    // Twice the swing is 0.3 in magnitude.
    private const double NotableGrowth = 2;

    private const int Digits = 6;
    private const long None = long.MinValue;

    // The measures are reviewed once a second, and a new one is reported once it has stood for as long.
    private readonly int _reviewInterval = (int)Math.Clamp(settings.Conditioning.OutputRate, 4, 1e7);
    private int _sinceReview;
    private double _reviewedSwing;
    private double _reportedSwing;
    private long _reportedTime;
    private long _sOnset = None;

    // The latest time at which the event was strong, or its S wave still to come.
    private long _strongUntil;

    /// <summary>The time of the event's latest change.</summary>
    public long ReportedTime => _reportedTime;

    /// <summary>Begins a new event at the time of its alarm.</summary>
    public void Begin(long onset, long time)
    {
        _strongUntil = time;
        CheckForHoles(onset, time);
        _sinceReview = 0;
        _reviewedSwing = 0;
        _sOnset = None;
    }

    /// <summary>Judges the channels' fitness by their latest innovations, which the coda has yet to take.</summary>
    public void Follow(long onset, long time, Coda coda)
    {
        bool hasHadShearWave = _sOnset != None || coda.IsPastFirstPhase;
        if (!hasHadShearWave || !coda.IsWaning)
        {
            _strongUntil = time;
        }

        for (int c = 0; c < channels.Count; c++)
        {
            channels[c].Fitness.Add(channels[c].Innovation);
        }

        CheckForHoles(onset, time);
    }

    /// <summary>Rules out the channels that by this time have had a long hole in the event's strong part.</summary>
    public void CheckForHoles(long onset, long time)
    {
        for (int c = 0; c < channels.Count; c++)
        {
            channels[c].Fitness.CheckForHole(onset, _strongUntil, time);
        }
    }

    /// <summary>Whether an S wave had come and passed its peak before a time.</summary>
    public bool HasShearWaveBefore(long time) => shear?.Pick(time, standing: _reviewInterval) is not null;

    /// <summary>Counts a sample of the open event, and says whether a <see cref="Review"/> is due.</summary>
    public bool CountSample()
    {
        _sinceReview = (_sinceReview + 1) % _reviewInterval;
        return _sinceReview == 0;
    }

    /// <summary>Returns the summary of an update if there is news, and otherwise null.</summary>
    public string? Review(long onset)
    {
        double swing = Swing();
        bool hasGrown = swing > 0 && swing == _reviewedSwing && swing >= NotableGrowth * _reportedSwing;
        _reviewedSwing = swing;
        if (PickShear(long.MaxValue, standing: _reviewInterval))
        {
            return $"The S wave came {Wording.Duration(DataTime.SecondsBetween(onset, _sOnset))} after the onset.";
        }

        if (swing == 0 && _reportedSwing > 0)
        {
            return "A gap may hide the strongest waves, so the swing of a Wood-Anderson seismometer is unknown.";
        }

        return hasGrown ? $"A Wood-Anderson seismometer would have swung by {Wording.Number(swing)} nm." : null;
    }

    /// <summary>Picks the S onset without waiting for later samples. Those from the given time on are not the event's own.</summary>
    public void Conclude(long before = long.MaxValue) => PickShear(before, standing: 0);

    /// <summary>Returns a change with the measures as they stand, and notes that they have been reported.</summary>
    public Alarm AddTo(Alarm change)
    {
        // An update gives the peak so far. The all-clear leaves out the samples that have turned out to be the next event's.
        double PeakOf(EventChannel channel) => change.State == AlarmState.Cleared ? channel.OfEvent.Peak : channel.PeakSoFar;

        _reportedSwing = Swing();
        _reportedTime = change.Time;
        var physical = PhysicalPeak(change.Onset, PeakOf);
        bool namesPeak = change.State == AlarmState.Cleared && physical is not null;
        return change with
        {
            Summary = namesPeak ? $"{change.Summary} Its peak was {Wording.Number(physical!.Value)} {physical.Unit}." : change.Summary,
            Peak = Significant.Round(channels.Max(PeakOf), Digits),
            PhysicalPeak = physical,
            WoodAndersonNanometres = _reportedSwing > 0 ? Significant.Round(_reportedSwing, Digits) : null,
            Components = shear is null ? null : string.Concat(channels.Select(channel => channel.Id[^1])),
            SOnset = _sOnset == None ? null : _sOnset,
        };
    }

    public void Transfer(StateArchive archive)
    {
        archive.Count(ref _sinceReview, _reviewInterval - 1);
        archive.Finite(ref _reviewedSwing);
        archive.Finite(ref _reportedSwing);
        archive.Value(ref _reportedTime);
        archive.Value(ref _sOnset);
        archive.Value(ref _strongUntil);
    }

    /// <summary>Says whether the S onset has moved. One that has been found stays until another is.</summary>
    private bool PickShear(long before, int standing)
    {
        // Horizontals that carry nothing but noise have change points too.
        bool hasHorizontalRisen = channels.Any(channel => !channel.IsVertical && channel.Fitness.HasRisen);
        if (!hasHorizontalRisen || shear?.Pick(before, standing) is not { } picked || picked == _sOnset)
        {
            return false;
        }

        _sOnset = picked;
        return true;
    }

    /// <summary>The mean over the fit horizontals, or else a fit vertical's swing. It is 0 without either, or without a response.</summary>
    private double Swing()
    {
        double vertical = 0;
        double sum = 0;
        int horizontals = 0;
        for (int c = 0; c < channels.Count; c++)
        {
            double swing = channels[c].Fitness.IsFit ? channels[c].OfEvent.Swing : 0;
            if (channels[c].IsVertical)
            {
                vertical = swing;
            }
            else if (swing > 0)
            {
                sum += swing;
                horizontals++;
            }
        }

        return horizontals > 0 ? sum / horizontals : vertical;
    }

    /// <summary>The largest peak of the channels that have a response, each divided by its own sensitivity.</summary>
    private Quantity? PhysicalPeak(long onset, Func<EventChannel, double> peakOf)
    {
        Quantity? largest = null;
        foreach (var channel in channels)
        {
            if (settings.Inventory.ResponseOf(channel.Id, onset) is not { } response)
            {
                continue;
            }

            double peak = peakOf(channel) / Math.Abs(response.Sensitivity);
            if (double.IsFinite(peak) && peak > (largest?.Value ?? 0))
            {
                largest = new Quantity(peak, response.Unit);
            }
        }

        return largest is null ? null : largest with { Value = Significant.Round(largest.Value, Digits) };
    }
}
