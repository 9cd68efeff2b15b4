using System.CommandLine;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Training;

namespace StreamMonitor.Cli.Commands.Evaluate;

internal static class EvaluateCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("evaluate", "Measure accuracy and calibration. Example: streammon evaluate labels.csv --folds 5");
        var options = new EvaluateOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, EvaluateOptions options, Terminal terminal)
    {
        var set = options.LoadModels(parsed);
        var progress = new ProgressLine(terminal);
        var records = options.Labels.Read(parsed, terminal, progress, toTrain: set is null);
        EvaluationReport Measure()
        {
            if (set is not null)
            {
                return HoldOut(set, records, terminal);
            }

            int folds = (int)(parsed.GetValue(options.Folds) ?? EvaluateOptions.DefaultFolds);
            var training = new TrainingSet(records, new TrainingOptions(options.Labels.Kind(parsed), MayCutRecords: false), terminal.Note);
            var evaluation = Evaluator.CrossValidate(training, folds, progress.Of("cross-validating"));
            return EvaluationReport.OfCrossValidation(evaluation, training, folds);
        }

        var report = options.Labels.WithPathInErrors(parsed, Measure);
        progress.Finish();
        if (parsed.GetValue(options.Json))
        {
            var line = report.ToJson();
            line["verdicts"] = report.Verdicts();
            terminal.WriteJson(line);
        }
        else
        {
            report.Print(terminal);
        }

        if (parsed.GetValue(options.Page) is { } page)
        {
            report.Save(page, options.Labels.Path(parsed));
            terminal.Note($"wrote {page}");
        }
    }

    private static EvaluationReport HoldOut(ModelSet set, IReadOnlyList<LabelledRecord> records, Terminal terminal)
    {
        var evaluation = Evaluator.HoldOut(set, records, terminal.Report);
        string method = $"Judged by {Path.GetFileName(set.Path)}.";
        if (set.Names.Count > 1)
        {
            method += " The baseline is cross-validated on them, where they are enough.";
        }

        return new EvaluationReport(evaluation, method);
    }
}
