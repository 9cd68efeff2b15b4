using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Service.Status;

/// <summary>
/// A copy of a stream's inner state. The stream's worker makes the copy, and another thread does the slower work of drawing the spectra.
/// </summary>
internal sealed class StreamCopy(MonitoredStream stream)
{
    private const int EvidenceDecimals = 2;

    private readonly StreamHealth _health = StreamHealth.Of(stream);
    private readonly Waveform? _waveform = stream.Recent.Latest(stream.Processor?.Profile.HighPassHz);
    private readonly Polyspectra? _spectra = stream.Processor?.Spectra();
    private readonly IReadOnlyList<CusumCourse> _cusums = Cusums(stream);
    private readonly IReadOnlyList<(string Model, double Evidence)> _evidence = stream.Processor?.ModelEvidence() ?? [];

    // The spectra are those of the decimated samples.
    private readonly double _decimatedRate = stream.SampleRate / (stream.Processor?.Profile.Decimation ?? 1);

    public StreamDetail ToDetail()
    {
        SpectrumView? spectrum = null;
        BispectrumView? bispectrum = null;

        // A restored stream has spectra, but no rate until its first block.
        if (_spectra is not null && _decimatedRate != 0)
        {
            spectrum = SpectrumView.Of(_spectra, _decimatedRate);
            bispectrum = BispectrumView.Of(_spectra, _decimatedRate);
        }

        var evidence = _evidence.ToDictionary(each => each.Model, each => Math.Round(each.Evidence, EvidenceDecimals));
        return new StreamDetail(_health, _waveform, [.. _cusums.Select(Cusum.Of)], evidence, spectrum, bispectrum);
    }

    /// <summary>The events of a sensor's channel are raised by the sensor's CUSUM, so that one is shown instead of its own.</summary>
    private static IReadOnlyList<CusumCourse> Cusums(MonitoredStream stream)
    {
        var own = stream.Processor?.Cusums() ?? [];
        if (stream.CombinedIn is not { } sensor)
        {
            return own;
        }

        var view = sensor.Processor?.View();
        CusumCourse OfSensor(CusumCourse course) => new(course.Kind, view?.Threshold ?? course.Threshold, view?.Trace?.Latest ?? []);
        return [.. own.Select(course => course.Kind == AlarmKind.Event ? OfSensor(course) : course)];
    }
}
