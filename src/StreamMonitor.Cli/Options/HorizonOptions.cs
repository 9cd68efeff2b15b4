using System.CommandLine;
using StreamMonitor.Cli.Analysis;
using StreamMonitor.TimeSeries.Forecasting;

namespace StreamMonitor.Cli.Options;

/// <summary>How far to forecast, and how wide an interval to give.</summary>
internal sealed class HorizonOptions(Command command)
{
    private const int DefaultSteps = 12;
    private const double DefaultLevel = 0.95;

    private readonly Option<double?> _steps =
        command.Whole("--horizon", 1, Forecaster.LongestHorizon, $"The steps to forecast. The default is {DefaultSteps}.");

    private readonly Option<double?> _level = command.Number(
        "--level",
        "P",
        $"The probability of each forecast interval. The default is {DefaultLevel}.",
        level => level is >= 0.5 and <= 0.999,
        "from 0.5 to 0.999");

    public Horizon Resolve(ParseResult parsed) =>
        new((int)(parsed.GetValue(_steps) ?? DefaultSteps), parsed.GetValue(_level) ?? DefaultLevel);
}
