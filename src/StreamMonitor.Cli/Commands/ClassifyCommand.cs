using System.CommandLine;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Verdicts;
using StreamMonitor.TimeSeries.Sequential;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands;

internal static class ClassifyCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "classify", "Allocate each stream of each file to a model. Example: streammon classify x.csv --models configs/two-models.json");
        var recordings = new RecordingOptions(command);
        var models = SharedOptions.Models("The competing models. A lone one competes with 'unknown'.", required: true);
        var rule = new Option<string>("--rule")
        {
            Description = "sprt decides as soon as the error bound allows; share once a model has led 95% of the time; final at the end.",
            DefaultValueFactory = _ => "sprt",
        }.AcceptOnlyFromAmong("sprt", "share", "final");
        var error = SharedOptions.Number(
            "--error",
            "P",
            "For sprt, the bound on the chance of a wrong decision. The default is 0.001, and 0.05 for a trained set.",
            p => p is > 0 and < 0.5,
            "between 0 and 0.5");
        var json = SharedOptions.Json();
        var onset = SharedOptions.Number(
            "--onset", "S", "For a trained set, the seconds from the first sample to the onset.", s => s is >= 0 and < 1e10, "0 or more");
        command.Add(models);
        command.Add(rule);
        command.Add(error);
        command.Add(onset);
        command.Add(json);
        command.SetAction(parsed =>
        {
            var set = ModelSet.Load(parsed.GetRequiredValue(models));
            var how = new ClassifyOptions(
                Enum.Parse<DecisionRule>(parsed.GetRequiredValue(rule), ignoreCase: true), parsed.GetValue(error), parsed.GetValue(onset));
            if (set.IsTrained ? how.Rule == DecisionRule.Share : how.OnsetSeconds is not null)
            {
                throw new UsageException(set.IsTrained ? "--rule share does not apply to a trained set" : "--onset needs a trained set");
            }

            var (files, options) = recordings.Resolve(parsed, terminal);
            var table = new ResultTable(terminal, parsed.GetValue(json), "File", "Stream", "Model", "Probability", "Samples");
            foreach (var file in files)
            {
                foreach (var (stream, classifier) in Read(file.Read(options), () => new StreamClassifier(set, how)))
                {
                    try
                    {
                        Add(table, file.Path, stream, classifier.Finish());
                    }
                    catch (FormatException refusal)
                    {
                        terminal.Report(new InputNotice(file.Path, stream, refusal.Message, IsError: true));
                    }
                }
            }

            table.Finish();
            RecordingOptions.RequireStreams(table.Count, terminal);
        });
        return command;
    }

    private static OrderedDictionary<string, StreamClassifier> Read(IEnumerable<SampleBlock> blocks, Func<StreamClassifier> create)
    {
        var streams = new OrderedDictionary<string, StreamClassifier>();
        foreach (var block in blocks)
        {
            using (block)
            {
                if (!streams.TryGetValue(block.Stream, out var classifier))
                {
                    streams.Add(block.Stream, classifier = create());
                }

                classifier.Add(block);
            }
        }

        return streams;
    }

    private static void Add(ResultTable table, string file, string stream, Verdict verdict)
    {
        var json = verdict.ToJson(file);
        json.Insert(1, "stream", stream);
        string model = verdict.Model ?? (verdict.Leading is null ? "undecided" : $"undecided ({verdict.Leading} leads)");
        table.Add(json, file, stream, model, verdict.Model == ModelSet.UnknownName ? double.NaN : verdict.Probability, verdict.Samples);
    }
}
