using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Models;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Cli.Commands.Replay;

internal static class ReplayCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("replay", "Run the monitor over recordings, as fast as it can. Example: streammon replay data/demo");
        var options = new ReplayOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, ReplayOptions options, Terminal terminal)
    {
        var fdsnKeys = options.Fdsn.Keys(parsed);
        bool usesFdsn = fdsnKeys.Length > 0;
        if (usesFdsn == options.Recordings.HasPaths(parsed))
        {
            throw new UsageException("give either paths or --fdsn");
        }

        var stateFiles = parsed.GetValue(options.SaveStates) switch
        {
            null => null,
            "" or "-" => throw new UsageException("--save-states needs a file, because standard output has the alarms"),
            var file => new StateFiles(file, terminal),
        };
        var stationsKey = ("Stations", parsed.GetValue(options.Stations));
        var settings = options.Settings.Load(parsed, defaultFile: null, forDaemon: false, [.. fdsnKeys, stationsKey]);
        var set = parsed.GetValue(options.Models) is { } path ? ModelSet.Load(path) : null;
        var profiles = settings.Profiles.With(profile => profile with { Models = set ?? profile.Models });
        var (files, readOptions) = usesFdsn ? ([], new ReadOptions(terminal.Report)) : options.Recordings.Resolve(parsed, terminal);
        readOptions = readOptions with { Limits = settings.Limits };
        var report = new ReplayReport(terminal, parsed.GetValue(options.Json));

        // Several threads need a batch of blocks, which would hold back the alarms of a pipe or a slow server until more had come.
        int threads = !usesFdsn && files.All(IsOnDisk) ? Environment.ProcessorCount : 1;
        var player = new RecordingPlayer(settings, profiles, threads, report, stateFiles);
        if (settings.Window(FdsnOptions.SourceName) is { } window)
        {
            player.Play(window.ReadAsync(readOptions, TimeProvider.System, CancellationToken.None).ToBlockingEnumerable());
        }
        else if (parsed.GetValue(options.Each))
        {
            foreach (var file in files)
            {
                player.Play(file.Read(readOptions), file.Path);
            }
        }
        else
        {
            player.Play(TimeOrder.Merge(files, readOptions));
        }

        report.Finish();
        stateFiles?.Write();
        RecordingOptions.RequireStreams(report.Streams, terminal);
    }

    private static bool IsOnDisk(RecordingFile file)
    {
        var named = new FileInfo(file.Path);
        if (!named.Exists)
        {
            return false;
        }

        // A pipe has no length.
        var target = named.ResolveLinkTarget(returnFinalTarget: true) ?? named;
        return target is FileInfo { Exists: true, Length: > 0 };
    }
}
