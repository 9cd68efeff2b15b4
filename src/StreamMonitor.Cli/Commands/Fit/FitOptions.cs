using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries.Forecasting;

namespace StreamMonitor.Cli.Commands.Fit;

internal sealed class FitOptions(Command command)
{
    public const int MostSamples = 200_000;

    public SeriesOptions Series { get; } = new(command);

    public TransformOptions Transform { get; } = new(command);

    public Option<double?> HoldOut { get; } =
        command.Whole("--holdout", 0, MostSamples, "Score the model on the last N values, unfitted. The default is a tenth.");

    public PlanOptions Plan { get; } = new(command);

    public ModelOptions Initial { get; } = new(command, "Start from the terms and coefficients of a model of this set.", required: false);

    public Option<bool> Forms { get; } = command.Flag("--forms", "Also give the vector and Markovian forms, and the Volterra series.");

    public HorizonOptions Horizon { get; } = new(command);

    public Option<string> Out { get; } = command.Text("--out", "F", "Write a model set, with a model for each stream.");

    public Option<bool> Append { get; } = command.Flag("--append", "Add to the models that --out already holds.");

    public Option<string> Name { get; } = command.Text("--name", "NAME", "What to call the model. The default is the stream's id.");

    public FindingsOptions Findings { get; } = new(command);

    /// <summary>The file for the model set, if one is to be written.</summary>
    public string? OutPath(ParseResult parsed)
    {
        string? path = parsed.GetValue(Out);
        if (path == "-")
        {
            throw new UsageException("--out takes a file; --json prints the model");
        }

        if (path is null && parsed.GetValue(Append))
        {
            throw new UsageException("--append needs --out");
        }

        return path;
    }

    public SeriesFit Resolve(ParseResult parsed)
    {
        var initialSet = Initial.Load(parsed);
        var initialModel = initialSet is null ? null : Initial.Choose(parsed, initialSet).Model;
        var plan = Plan.Resolve(parsed, initialModel, initialSet?.Presample ?? 0);
        return new SeriesFit(plan, ResolveTransform(parsed, initialSet))
        {
            HoldOut = (int?)parsed.GetValue(HoldOut),
            Horizon = Horizon.Resolve(parsed),
            HasForms = parsed.GetValue(Forms),
        };
    }

    /// <summary>The transform of the flags or, if they give none, that of the initial set.</summary>
    private SeriesTransform ResolveTransform(ParseResult parsed, ModelSet? initialSet)
    {
        var given = Transform.Resolve(parsed);
        return initialSet is not null && given.Equals(SeriesTransform.Identity) ? initialSet.Transform : given;
    }
}
