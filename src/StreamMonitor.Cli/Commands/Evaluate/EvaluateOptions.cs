using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Engine.Models;

namespace StreamMonitor.Cli.Commands.Evaluate;

internal sealed class EvaluateOptions(Command command)
{
    public const int DefaultFolds = 5;

    public LabelOptions Labels { get; } = new(command);

    public Option<string> Models { get; } = command.Models("Judge the records by this set, which must not have been trained on them.");

    public Option<double?> Folds { get; } = command.Number(
        "--folds",
        "K",
        $"Cross-validate; the default, with {DefaultFolds}. As many as there are groups leaves one out at a time.",
        count => double.IsInteger(count) && count is >= 2 and <= 1e6,
        "a whole number from 2 on");

    public Option<string> Page { get; } = command.Text("--report", "F.html", "Also write a page with the ROC and reliability curves.");

    public Option<bool> Json { get; } = command.Json();

    /// <summary>The set to judge by, or null if the records are to be cross-validated.</summary>
    public ModelSet? LoadModels(ParseResult parsed)
    {
        if (parsed.GetValue(Models) is not { } path)
        {
            return null;
        }

        if (parsed.GetValue(Folds) is not null || Labels.Kind(parsed) is not null)
        {
            throw new UsageException("--models judges by a finished set, and goes with neither --folds nor --kind");
        }

        return ModelSet.Load(path);
    }
}
