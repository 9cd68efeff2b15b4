using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>What the <see cref="EventFinder"/> keeps for each of its channels.</summary>
/// <param name="id">The channel's stream.</param>
/// <param name="isVertical">True also for a stream that is monitored alone.</param>
/// <param name="sampleRate">The rate of its conditioned samples.</param>
internal sealed class EventChannel(string id, bool isVertical, double sampleRate)
{
    private Amplitudes _ofExcursion;
    private Amplitudes _ofEvent;

    public string Id => id;

    public bool IsVertical => isVertical;

    public BackgroundModel Background { get; } = new(sampleRate);

    public SwingFitness Fitness { get; } = new(sampleRate);

    /// <summary>The innovations that have gone into the CUSUMs.</summary>
    public FloatRing Innovations { get; } = new(OnsetPicker.CapacityAt(sampleRate));

    /// <summary>The innovation of the latest sample, or NaN if there is none.</summary>
    public double Innovation { get; private set; }

    /// <summary>
    /// The size of the open event. It leaves out the present excursion of the CUSUMs, which may turn out to be the next event.
    /// </summary>
    public Amplitudes OfEvent => _ofEvent;

    /// <summary>The peak of the open event together with the present excursion.</summary>
    public double PeakSoFar => _ofEvent.With(_ofExcursion).Peak;

    /// <summary>Takes a conditioned sample, which is NaN if it is missing, and the seismometer's swing.</summary>
    public void Step(long time, double sample, double swing, bool isFrozen)
    {
        if (double.IsNaN(sample))
        {
            Background.Break(isFrozen);
            Innovation = double.NaN;
            return;
        }

        Innovation = Background.Step(sample, isFrozen, out double innovation) ? innovation : double.NaN;
        if (!double.IsNaN(Innovation))
        {
            Fitness.Hear(time, time);
        }

        ExtendExcursion(new Amplitudes(Math.Abs(sample), swing));
    }

    public void ExtendExcursion(Amplitudes amplitudes) => _ofExcursion = _ofExcursion.With(amplitudes);

    public void AddExcursionToEvent() => _ofEvent = _ofEvent.With(_ofExcursion);

    public void ForgetExcursion() => _ofExcursion = default;

    /// <summary>The present excursion has raised an event.</summary>
    public void BeginEvent() => _ofEvent = _ofExcursion;

    public void TransferMeasures(StateArchive archive)
    {
        Amplitudes.Transfer(archive, ref _ofExcursion);
        Amplitudes.Transfer(archive, ref _ofEvent);
        Fitness.Transfer(archive);
    }
}
