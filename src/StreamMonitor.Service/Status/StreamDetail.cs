using StreamMonitor.Service.Pipeline;

namespace StreamMonitor.Service.Status;

/// <summary>A stream's inner state, for its page of the dashboard.</summary>
internal sealed record StreamDetail(
    StreamHealth Health,
    Waveform? Waveform,
    Cusum[] Cusums,
    Dictionary<string, double> ModelEvidence,
    SpectrumView? Spectrum,
    BispectrumView? Bispectrum);
