using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Metadata;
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
        var inventory = settings.Profiles.Inventory.Over(FetchStations(settings, terminal));
        var profiles = settings.Profiles.With(profile => profile with { Models = set ?? profile.Models, Inventory = inventory });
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
                player.Play(TimeOrder.Merge([file], readOptions), file.Path);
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

    /// <summary>What <c>--station-service</c> answers. If it fails, that is reported, and the replay goes on without it.</summary>
    private static Inventory FetchStations(MonitorSettings settings, Terminal terminal)
    {
        if (settings.StationQueries.FirstOrDefault(query => query.Source == FdsnOptions.SourceName) is not { } query)
        {
            return Inventory.Empty;
        }

        try
        {
            return new StationService(query, TimeProvider.System).FetchAsync(CancellationToken.None).GetAwaiter().GetResult();
        }
        catch (IOException error)
        {
            terminal.Report(new InputNotice("--station-service", Place: null, error.Message, IsError: true));
            return Inventory.Empty;
        }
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
