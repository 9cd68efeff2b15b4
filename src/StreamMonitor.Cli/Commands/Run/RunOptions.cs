using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Service.Host;

namespace StreamMonitor.Cli.Commands.Run;

internal sealed class RunOptions(Command command)
{
    public SettingsOptions Settings { get; } = new(command);

    public Option<bool> Demo { get; } = command.Flag("--demo", "Play the synthetic feed that comes with the program, and store nothing.");

    public Option<string> SeedLink { get; } = command.Text("--seedlink", "HOST[:PORT]", "Monitor --streams at this SeedLink server.");

    public Option<string[]> Streams { get; } = command.Streams();

    public Option<string> Shake { get; } = command.Text("--shake", "PORT", "Monitor the Raspberry Shakes that cast to this UDP port.");

    public Option<bool> Once { get; } = command.Flag("--once", "Exit when the sources have finished and the alarms are delivered.");

    public Option<bool> Json { get; } = command.Json();

    /// <summary>The settings of the file and of <c>--set</c>, with the keys that the other flags stand for.</summary>
    public MonitorSettings LoadSettings(ParseResult parsed)
    {
        string? server = parsed.GetValue(SeedLink);
        string? patterns = parsed.CommaList(Streams);
        if ((server is null) != (patterns is null))
        {
            throw new UsageException("--seedlink and --streams go together");
        }

        var keys = new List<(string Key, string? Value)>();
        if (parsed.GetValue(Demo))
        {
            keys.Add(("StateDirectory", ""));
        }

        if (server is not null)
        {
            keys.Add(("Sources:seedlink:Type", "seedlink"));
            keys.Add(("Sources:seedlink:Address", server));
            keys.Add(("Sources:seedlink:Streams", patterns));
        }

        if (parsed.GetValue(Shake) is { } port)
        {
            keys.Add(("Sources:shake:Type", "shake"));
            keys.Add(("Sources:shake:Port", port));
        }

        return Settings.Load(parsed, DefaultFile(parsed), forDaemon: true, keys);
    }

    private string? DefaultFile(ParseResult parsed)
    {
        if (parsed.GetValue(Demo))
        {
            return Path.Combine(AppContext.BaseDirectory, "demo", SettingsOptions.DefaultFile);
        }

        // A source on the command line replaces those of the default file, which may be the demo's.
        bool namesSource = parsed.GetValue(SeedLink) is not null || parsed.GetValue(Shake) is not null;
        return namesSource ? null : SettingsOptions.FileHere;
    }
}
