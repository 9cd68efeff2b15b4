using System.CommandLine;
using System.Text;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;

namespace StreamMonitor.Cli.Commands.Init;

internal static class InitCommand
{
    private const string Settings = """
        // Settings of streammon. Relative paths are relative to this file. Profiles and hooks may be edited while it runs.
        {
          "Urls": "http://127.0.0.1:5080",
          "Monitor": {
            "StateDirectory": "state",
            "Sources": {
              // Recordings that are put into this folder, or that grow in it. With "Live": true, a stream that stops raises an alarm.
              "incoming": { "Type": "files", "Path": "incoming", "Follow": true, "Live": false },

              // POST /api/v1/ingest
              "ingest": { "Type": "http" }

              // , "network": { "Type": "seedlink", "Address": "host:18000", "Streams": ["NET.*.*.HHZ"] }
              // , "shake": { "Type": "shake", "Port": 8888 }
            },
            "Profiles": {
              // With "station", the channels of a seismic sensor raise one event together. Other streams are monitored one by one.
              "default": { "Streams": ["*"], "AlarmsPerDay": 24, "Combine": "station" }
            },
            "Hooks": {
              "log": { "Type": "file", "Path": "state/alarms.jsonl" }

              // , "chat": { "Type": "webhook", "Format": "slack", "UrlFile": "chat-url.txt", "GroupSeconds": 30 }
            }
          }
        }

        """;

    public static Command Create(Terminal terminal)
    {
        var command = new Command("init", "Write settings that work, to start from. Example: streammon init --config site.json");
        var config = command.With(new Option<string>("--config", "--out")
        {
            Description = $"The file to write. The default is ./{SettingsOptions.DefaultFile}.",
            HelpName = "F",
        });
        command.SetAction(parsed => Execute(parsed.GetValue(config) ?? SettingsOptions.DefaultFile, terminal));
        return command;
    }

    private static void Execute(string path, Terminal terminal)
    {
        if (Path.Exists(path))
        {
            throw new IOException($"{path}: it is there already, and is left as it is; --config names another file");
        }

        OutputFile.Write(path, file => file.Write(Encoding.UTF8.GetBytes(Settings)));
        string folder = Path.GetDirectoryName(path) ?? "";
        var incoming = Directory.CreateDirectory(Path.Combine(folder, "incoming"));
        terminal.Note($"wrote {path}. Start it with 'streammon run --config {path}', and put recordings into {incoming.FullName}");
    }
}
