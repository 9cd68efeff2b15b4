using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Cli.Analysis;

/// <summary>How to estimate the spectrum and the bispectrum.</summary>
internal sealed record AnalysisSettings(Smoothing Smoothing)
{
    public const int DefaultDivisions = 100;

    /// <summary>Two frequencies at which to give the bispectrum too, in the series' own unit.</summary>
    public double[]? At { get; init; }

    /// <summary>The steps of the frequency grid up to half the sample rate.</summary>
    public int Divisions { get; init; } = DefaultDivisions;

    /// <summary>The spectra of a model, to compare the estimates with.</summary>
    public ExactBilinearSpectra? Exact { get; init; }
}
