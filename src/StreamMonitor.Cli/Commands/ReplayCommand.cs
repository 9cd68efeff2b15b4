using System.CommandLine;
using StreamMonitor.Cli.Reports;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Host;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Cli.Commands;

internal static class ReplayCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("replay", "Run the monitor over recordings, as fast as it can. Example: streammon replay data/demo");
        var recordings = new RecordingOptions(command);
        var settingsOptions = new SettingsOptions(command, "Take the profiles from this settings file.");
        var models = SharedOptions.Models("A model set for every stream, for regime alarms or the classes of events.", required: false);
        var each = new Option<bool>("--each") { Description = "Treat every file on its own, instead of joining the files of a stream." };
        var json = SharedOptions.Json();
        var fdsn = new FdsnOptions(command);
        var paths = (Argument<string[]>)command.Arguments[0];
        paths.Arity = ArgumentArity.ZeroOrMore;
        command.Add(models);
        command.Add(each);
        command.Add(json);
        command.SetAction(parsed =>
        {
            var window = fdsn.Keys(parsed);
            if (window.Length > 0 == parsed.GetValue(paths) is [_, ..])
            {
                throw new UsageException("give either paths or --fdsn");
            }

            var settings = settingsOptions.Load(parsed, defaultFile: null, forDaemon: false, window);
            var set = parsed.GetValue(models) is { } path ? ModelSet.Load(path) : null;
            var profiles = settings.Profiles.With(profile => profile with { Models = set ?? profile.Models });
            var (files, options) = window.Length > 0 ? ([], new ReadOptions(terminal.Report)) : recordings.Resolve(parsed, terminal);
            options = options with { Limits = settings.Limits };
            var report = new ReplayReport(terminal, parsed.GetValue(json));

            // A batch would hold back the alarms of a pipe, or of a slow server, until more had come.
            var batch = new StreamBatch(window.Length == 0 && files.All(IsOnDisk) ? Environment.ProcessorCount : 1);
            void Play(IEnumerable<SampleBlock> blocks, string? file = null) => Replay(blocks, file, batch, profiles, settings, report);
            if (settings.Window(FdsnOptions.SourceName) is { } remote)
            {
                Play(remote.ReadAsync(options, TimeProvider.System, default).ToBlockingEnumerable());
            }
            else if (parsed.GetValue(each))
            {
                foreach (var file in files)
                {
                    Play(file.Read(options), file.Path);
                }
            }
            else
            {
                Play(TimeOrder.Merge(files, options));
            }

            report.Finish();
            RecordingOptions.RequireStreams(report.Streams, terminal);
        });
        return command;
    }

    // A pipe has no length.
    private static bool IsOnDisk(RecordingFile file) => new FileInfo(file.Path) is { Exists: true } named
        && (named.ResolveLinkTarget(returnFinalTarget: true) ?? named) is FileInfo { Exists: true, Length: > 0 };

    private static void Replay(
        IEnumerable<SampleBlock> blocks,
        string? file,
        StreamBatch batch,
        ProfileSelector profiles,
        MonitorSettings settings,
        ReplayReport report)
    {
        var coincidence = new Coincidence(settings.Networks);
        void Write(IReadOnlyList<Alarm> changes) =>
            report.Write(changes.Count == 0 ? changes : [.. changes.SelectMany(coincidence.Add)], file);
        var processors = new OrderedDictionary<string, StreamProcessor>();
        foreach (var block in blocks)
        {
            if (!processors.TryGetValue(block.Stream, out var processor))
            {
                if (processors.Count == settings.MaxStreams)
                {
                    report.Refuse(block.Stream, settings.MaxStreams);
                    block.Dispose();
                    continue;
                }

                processors.Add(block.Stream, processor = new StreamProcessor(block.Stream, profiles.For(block.Stream)));
            }

            report.Progress(block);
            batch.Add(processor, block);
            if (batch.IsFull || processors.Count == 1)
            {
                Write(batch.Run());
            }
        }

        Write(batch.Run());
        foreach (var processor in processors.Values)
        {
            Write(processor.Flush());
            report.EndStream(processor);
        }
    }
}
