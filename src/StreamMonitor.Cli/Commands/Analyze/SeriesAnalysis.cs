using StreamMonitor.Cli.Analysis;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Analysis;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Forecasting;

namespace StreamMonitor.Cli.Commands.Analyze;

/// <summary>The stages of <c>analyze</c> for one series.</summary>
internal sealed record SeriesAnalysis(AnalysisSettings Settings, SeriesTransform Transform)
{
    private const int Shortest = 32;

    // From this many samples on a stage takes long enough to be announced at once.
    private const int LongSeries = 1_000_000;

    /// <summary>The samples in a segment of the bicoherence; null for the default.</summary>
    public int? Segment { get; init; }

    public string Test { get; init; } = TestFindings.DefaultName;

    /// <summary>The other series of the cross-bispectrum, if that is wanted.</summary>
    public RecordedSeries? Partner { get; init; }

    public bool HasTrispectrum { get; init; }

    public bool Deconvolves { get; init; }

    public void Run(Findings findings, ProgressLine progress)
    {
        var series = findings.Series;
        void Announce(string stage) => progress.Show(() => $"{series.Stream}: {stage}", isLong: series.Values.Length >= LongSeries);

        double[] x = findings.Transformed(Transform);
        if (x.Length < Shortest)
        {
            throw new UnsuitableSeriesException($"the series is too short: it has {x.Length} values, and this needs at least {Shortest}");
        }

        // The tests take about as long as all the spectra, so they get a core of their own.
        var runningTests = Task.Run(() => TestFindings.Run(x, Test));
        Announce("spectrum (1 of 4)");
        SpectrumFindings.Add(findings, x, Settings);
        Announce("bispectrum (2 of 4)");
        double bandwidth = BispectrumFindings.Add(findings, x, Settings);
        Announce("bicoherence (3 of 4)");
        BicoherenceFindings.Add(findings, x, Segment);
        Announce("tests (4 of 4)");
        var tests = runningTests.GetAwaiter().GetResult();
        tests.AddTo(findings);
        if (Partner is not null)
        {
            Announce("cross-bispectrum");
            CrossBispectrumFindings.Add(findings, Partner, Transform, Settings, bandwidth);
        }

        if (HasTrispectrum)
        {
            Announce("trispectrum");
            TrispectrumFindings.Add(findings, x, Settings);
        }

        if (Deconvolves)
        {
            Announce("deconvolution");
            DeconvolutionFindings.Add(findings, x, Transform.Lost, Settings.Smoothing, bandwidth);
        }
    }
}
