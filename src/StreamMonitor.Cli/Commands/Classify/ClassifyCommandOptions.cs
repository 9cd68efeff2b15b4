using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Verdicts;
using StreamMonitor.TimeSeries.Sequential;

namespace StreamMonitor.Cli.Commands.Classify;

/// <summary>The options of <c>classify</c>, from which the engine's <see cref="ClassifyOptions"/> are made.</summary>
internal sealed class ClassifyCommandOptions(Command command)
{
    public RecordingOptions Recordings { get; } = new(command);

    public Option<string> Models { get; } = command.Models("The competing models. If none fits, the answer is unknown.").Required();

    public Option<string> Rule { get; } = command.With(new Option<string>("--rule")
    {
        Description = "sprt decides as soon as the error bound allows; share once a model has led 95% of the time; final at the end.",
        DefaultValueFactory = _ => "sprt",
    }.AcceptOnlyFromAmong("sprt", "share", "final"));

    public Option<double?> Error { get; } = command.Number(
        "--error",
        "P",
        "For sprt, the bound on the chance of a wrong decision. The default is 0.001, and 0.05 for a trained set.",
        chance => chance is > 0 and < 0.5,
        "between 0 and 0.5");

    public Option<double?> Onset { get; } = command.Number(
        "--onset",
        "S",
        "For a trained set, the seconds from the first sample to the onset.",
        seconds => seconds is >= 0 and < 1e10,
        "0 or more");

    public Option<bool> Json { get; } = command.Json();

    public ClassifyOptions Resolve(ParseResult parsed, ModelSet set)
    {
        var rule = Enum.Parse<DecisionRule>(parsed.GetRequiredValue(Rule), ignoreCase: true);
        if (set.IsTrained && rule == DecisionRule.Share)
        {
            throw new UsageException("--rule share does not apply to a trained set");
        }

        double? onset = parsed.GetValue(Onset);
        if (!set.IsTrained && onset is not null)
        {
            throw new UsageException("--onset needs a trained set");
        }

        return new ClassifyOptions(rule, parsed.GetValue(Error), onset);
    }
}
