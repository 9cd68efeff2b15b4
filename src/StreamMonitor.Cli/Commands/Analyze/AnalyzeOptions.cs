using System.CommandLine;
using StreamMonitor.Cli.Analysis;
using StreamMonitor.Cli.Options;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Cli.Commands.Analyze;

internal sealed class AnalyzeOptions(Command command)
{
    public SeriesOptions Series { get; } = new(command);

    public TransformOptions Transform { get; } = new(command);

    public Option<string> Window { get; } = command.Choice(
        "--window",
        "The lag window. The default is pyramid, with parzen for the spectrum.",
        [.. LagWindow.All.Select(window => window.Name)]);

    public Option<string> Bandwidth { get; } = command.Text(
        "--bandwidth", "auto|plug-in|M", $"The lag window's width, from 1 to {Smoothing.LargestBandwidth} samples. The default is auto.");

    public Option<double[]> At { get; } = command.Numbers(
        "--at",
        "F1,F2",
        "Also give the bispectrum at this pair, in the summary's unit. plug-in aims at it.",
        pair => pair.Length == 2,
        "F1,F2");

    public Option<double?> Grid { get; } = command.Whole(
        "--grid", 4, 400, $"The grid's steps up to half the sample rate. The default is {AnalysisSettings.DefaultDivisions}.");

    public Option<double?> Segment { get; } =
        command.Whole("--segment", 8, 2048, "The samples in a segment of the bicoherence. The default is near 2√N.");

    public Option<string> Test { get; } =
        command.Choice("--test", $"The test of Gaussianity and linearity. The default is {TestFindings.DefaultName}.", TestFindings.Names);

    public Option<string> Cross { get; } =
        command.Text("--cross", "ID", "Also estimate how pairs of each stream's frequencies show up in this stream.");

    public Option<bool> Trispectrum { get; } = command.Flag("--trispectrum", "Also estimate the slice f(F1,-F1,F2) of the trispectrum.");

    public Option<bool> Deconvolve { get; } =
        command.Flag("--deconvolve", "Also recover the filter and the shocks, if the series is linear with skewed shocks.");

    public Option<double[]> Exact { get; } = command.Numbers(
        "--exact",
        "AR,BILINEAR[,SD]",
        "Also give the exact spectra of x[t] = AR·x[t-1] + BILINEAR·x[t-1]·e[t-1] + e[t].",
        model => model.Length is 2 or 3 && ExactBilinearSpectra.Exist(model[0], model[1], ShockDeviation(model)),
        "AR,BILINEAR or AR,BILINEAR,SD of a model that has a third moment");

    public FindingsOptions Findings { get; } = new(command);

    public SeriesAnalysis Resolve(ParseResult parsed)
    {
        var settings = new AnalysisSettings(ResolveSmoothing(parsed))
        {
            At = parsed.Given(At),
            Divisions = (int)(parsed.GetValue(Grid) ?? AnalysisSettings.DefaultDivisions),
            Exact = parsed.Given(Exact) is { } model ? new ExactBilinearSpectra(model[0], model[1], ShockDeviation(model)) : null,
        };
        return new SeriesAnalysis(settings, Transform.Resolve(parsed))
        {
            Segment = (int?)parsed.GetValue(Segment),
            Test = parsed.GetValue(Test) ?? TestFindings.DefaultName,
            HasTrispectrum = parsed.GetValue(Trispectrum),
            Deconvolves = parsed.GetValue(Deconvolve),
        };
    }

    private static double ShockDeviation(double[] model) => model.Length == 3 ? model[2] : 1;

    private Smoothing ResolveSmoothing(ParseResult parsed)
    {
        var window = parsed.GetValue(Window) is { } name ? LagWindow.Find(name) : null;
        string? bandwidth = parsed.GetValue(Bandwidth);
        if (bandwidth is null or "auto")
        {
            return new Smoothing(window, Fixed: null, IsPlugIn: false);
        }

        if (bandwidth is "plug-in" or "plugin")
        {
            if (window?.BiasConstant == 0)
            {
                throw new UsageException($"--bandwidth plug-in is for a window that is not flat, such as optimum, and not for {window}");
            }

            return new Smoothing(window, Fixed: null, IsPlugIn: true);
        }

        double samples = OptionKinds.ParseNumber(bandwidth);
        if (samples is not (>= 1 and <= Smoothing.LargestBandwidth))
        {
            throw new UsageException($"--bandwidth must be auto, plug-in, or from 1 to {Smoothing.LargestBandwidth}, not '{bandwidth}'");
        }

        return new Smoothing(window, samples, IsPlugIn: false);
    }
}
