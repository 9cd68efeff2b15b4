using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Analysis;
using StreamMonitor.Engine.Models;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Fit;

internal static class FitCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("fit", "Find and fit a bilinear model. Example: streammon fit data/series/sunspots.csv --out sun.json");
        var options = new FitOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, FitOptions options, Terminal terminal)
    {
        string? path = options.OutPath(parsed);
        var fit = options.Resolve(parsed);
        var earlierSet = parsed.GetValue(options.Append) && File.Exists(path) ? ModelSet.Load(path) : null;
        var all = options.Series.Read(parsed, terminal, new SeriesSelection(FitOptions.MostSamples));
        string? name = parsed.GetValue(options.Name);
        if (name is not null && all.Count > 1)
        {
            throw new UsageException($"--name is for one stream, and there are {all.Count}; choose with --stream");
        }

        var fitted = new List<FittedModel>();
        options.Findings.Report(parsed, terminal, all, (findings, progress) =>
        {
            var model = fit.Run(findings, name ?? findings.Series.Stream, progress);
            if (model is not null)
            {
                fitted.Add(model);
            }
            else if (path is not null)
            {
                ReportLeftOut(path, findings.Series.Stream, "it diverges on the held-out values", terminal);
            }
        });
        if (path is not null)
        {
            Save(path, earlierSet, fitted, terminal);
        }
    }

    /// <summary>Adds the models to the set, or to a new one. The file is written only if one of them could be added.</summary>
    private static void Save(string path, ModelSet? set, List<FittedModel> fitted, Terminal terminal)
    {
        bool hasGrown = false;
        foreach (var model in fitted)
        {
            try
            {
                set = model.AddTo(set);
                hasGrown = true;
            }
            catch (FormatException error)
            {
                ReportLeftOut(path, model.Name, error.Message, terminal);
            }
        }

        if (set is not null && hasGrown)
        {
            OutputFile.WriteJson(path, set.ToJson());
            terminal.Note($"wrote {path}");
        }
    }

    private static void ReportLeftOut(string path, string name, string cause, Terminal terminal) =>
        terminal.Fail(DisplayText.Escape($"{path}: the model of {name} is left out: {cause}"));
}
