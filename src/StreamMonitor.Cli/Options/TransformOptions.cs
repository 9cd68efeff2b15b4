using System.CommandLine;
using StreamMonitor.TimeSeries.Forecasting;

namespace StreamMonitor.Cli.Options;

/// <summary>The logarithm and differences that a command takes of a series first.</summary>
internal sealed class TransformOptions(Command command)
{
    private readonly Option<bool> _log = command.Flag("--log", "Take natural logarithms first.");
    private readonly Option<bool> _log10 = command.Flag("--log10", "Take logarithms to base 10 first.");
    private readonly Option<double[]> _differences = command.Numbers(
        "--difference",
        "LAGS",
        "Then take differences at these lags: 1 removes a trend, and 1,12 a monthly season too.",
        lags => lags.Length <= 4 && lags.All(lag => double.IsInteger(lag) && lag is >= 1 and <= 1024),
        "up to four lags from 1 to 1024");

    public SeriesTransform Resolve(ParseResult parsed)
    {
        var logarithm = (parsed.GetValue(_log), parsed.GetValue(_log10)) switch
        {
            (true, true) => throw new UsageException("give --log or --log10, not both"),
            (true, false) => Logarithm.Natural,
            (false, true) => Logarithm.Common,
            (false, false) => Logarithm.None,
        };
        double[] lags = parsed.Given(_differences) ?? [];
        return new SeriesTransform(logarithm, lags.Select(lag => (int)lag));
    }
}
