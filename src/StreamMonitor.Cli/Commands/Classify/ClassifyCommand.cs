using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Verdicts;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Classify;

internal static class ClassifyCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "classify", "Allocate each stream of each file to a model. Example: streammon classify x.csv --models configs/two-models.json");
        var options = new ClassifyCommandOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, ClassifyCommandOptions options, Terminal terminal)
    {
        var set = ModelSet.Load(parsed.GetRequiredValue(options.Models));
        var classifyOptions = options.Resolve(parsed, set);
        var (files, readOptions) = options.Recordings.Resolve(parsed, terminal);
        var report = new ClassifyReport(terminal, parsed.GetValue(options.Json));
        foreach (var file in files)
        {
            var classifiers = FeedClassifiers(file.Read(readOptions), set, classifyOptions);
            foreach (var (stream, classifier) in classifiers)
            {
                try
                {
                    report.Add(file.Path, stream, classifier.Finish());
                }
                catch (FormatException refusal)
                {
                    terminal.Report(new InputNotice(file.Path, stream, refusal.Message, IsError: true));
                }
            }
        }

        report.Finish();
        RecordingOptions.RequireStreams(report.Count, terminal);
    }

    /// <summary>Gives each stream's blocks to a classifier of its own. Returns them in the order in which the streams appeared.</summary>
    private static OrderedDictionary<string, StreamClassifier> FeedClassifiers(
        IEnumerable<SampleBlock> blocks, ModelSet set, ClassifyOptions options)
    {
        var classifiers = new OrderedDictionary<string, StreamClassifier>();
        foreach (var block in blocks)
        {
            using (block)
            {
                if (!classifiers.TryGetValue(block.Stream, out var classifier))
                {
                    classifier = new StreamClassifier(set, options);
                    classifiers.Add(block.Stream, classifier);
                }

                classifier.Add(block);
            }
        }

        return classifiers;
    }
}
