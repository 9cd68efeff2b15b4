using System.CommandLine;
using StreamMonitor.Cli.Output;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Training;

namespace StreamMonitor.Cli.Commands.Train;

internal static class TrainCommand
{
    private const int Folds = 5;

    public static Command Create(Terminal terminal)
    {
        var command =
            new Command("train", "Make a model set from labelled recordings. Example: streammon train labels.csv --out site.json");
        var options = new TrainOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, TrainOptions options, Terminal terminal)
    {
        var labels = options.Labels;
        var progress = new ProgressLine(terminal);
        var records = labels.Read(parsed, terminal, progress);
        var trainingOptions = new TrainingOptions(labels.Kind(parsed), parsed.GetValue(options.Normal));
        var training = labels.WithPathInErrors(parsed, () => new TrainingSet(records, trainingOptions, terminal.Note));
        var (set, steps) = labels.WithPathInErrors(parsed, () => training.Train(progress.Of("training")));
        var evaluation = labels.WithPathInErrors(parsed, () => Evaluator.CrossValidate(training, Folds, progress.Of("validating")));
        progress.Finish();

        var report = new TrainReport(training.Kind, set, steps, EvaluationReport.OfCrossValidation(evaluation, training, Folds));
        var summary = report.ToJson();
        var file = set.ToJson();
        file.Insert(file.IndexOf("models"), "training", summary.DeepClone());
        string path = parsed.GetRequiredValue(options.Out);
        OutputFile.WriteJson(path, file);
        if (parsed.GetValue(options.Json))
        {
            terminal.WriteJson(summary);
        }
        else if (path != "-")
        {
            report.Print(terminal);
        }

        terminal.Note($"wrote {path}");
    }
}
