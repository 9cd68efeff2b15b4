using System.CommandLine;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Training;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Options;

/// <summary>The labels file of <c>train</c> and <c>evaluate</c>, and how to take its records.</summary>
internal sealed class LabelOptions(Command command)
{
    private readonly Argument<string> _labels = command.With(new Argument<string>("LABELS.csv")
    {
        Description = "A table with the columns file and label, and optionally onset_s, sample_rate_hz, group and stream.",
    });

    private readonly Option<string> _kind = command.Choice(
        "--kind", "Whether the records are transient events or steady states. The default is to find out.", "event", "regime");

    private readonly Option<double?> _rate = command.Rate("The sample rate of text without times, where the table gives none.");
    private readonly Option<bool> _skipBad = command.Flag("--skip-bad", "Go on without the rows that cannot be used.");
    private readonly TableOptions _tables = new(command);

    public string Path(ParseResult parsed) => parsed.GetRequiredValue(_labels);

    public RecordKind? Kind(ParseResult parsed) =>
        parsed.GetValue(_kind) is { } kind ? Enum.Parse<RecordKind>(kind, ignoreCase: true) : null;

    /// <summary>Stops after listing the bad rows: a set trained on half of its files must not replace a good one unnoticed.</summary>
    public IReadOnlyList<LabelledRecord> Read(ParseResult parsed, Terminal terminal, ProgressLine progress, bool toTrain = true)
    {
        bool skipsBad = parsed.GetValue(_skipBad);
        void Report(InputNotice notice) => terminal.Report(notice with { IsError = notice.IsError && !skipsBad });

        var options = _tables.Apply(parsed, new ReadOptions(Report, parsed.GetValue(_rate)));
        int mostLabels = toTrain ? ModelSet.MostModels : int.MaxValue;
        var records = LabelsFile.Read(Path(parsed), options, progress.Of("reading"), mostLabels);
        if (terminal.HasFailed)
        {
            throw new InvalidDataException("nothing was done: mend these, or give --skip-bad");
        }

        return records;
    }

    /// <summary>Runs work whose errors are about the labels file, and puts the file's path before each line of them.</summary>
    public T WithPathInErrors<T>(ParseResult parsed, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InvalidDataException error)
        {
            var lines = error.Message.Split('\n').Select(line => $"{Path(parsed)}: {line}");
            throw new InvalidDataException(string.Join('\n', lines), error);
        }
    }
}
