using System.CommandLine;
using StreamMonitor.Cli.Output;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Cli.Commands.Inspect;

internal static class InspectCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "inspect", "List the streams, rates, spans, gaps and ranges of files. Example: streammon inspect data/demo");
        var options = new InspectOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, InspectOptions options, Terminal terminal)
    {
        var (files, readOptions) = options.Recordings.Resolve(parsed, terminal);
        var report = new InspectReport(terminal, parsed.GetValue(options.Json));
        foreach (var file in files)
        {
            AddFile(report, file, readOptions);
        }

        report.Finish();
    }

    /// <summary>A file with no streams gets a note, unless its reader has already said what is wrong with it.</summary>
    private static void AddFile(InspectReport report, RecordingFile file, ReadOptions options)
    {
        bool hasNotices = false;
        void Report(InputNotice notice)
        {
            hasNotices = true;
            options.Report(notice);
        }

        var streams = StreamSummary.Of(file.Read(options with { Report = Report }));
        if (streams.Count == 0 && !hasNotices)
        {
            options.Report(new InputNotice(file.Path, null, "its records hold no samples, only text or headers", IsError: false));
        }

        foreach (var stream in streams)
        {
            report.Add(file.Path, stream);
        }
    }
}
