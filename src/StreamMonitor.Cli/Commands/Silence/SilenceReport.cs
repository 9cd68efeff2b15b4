using System.Text.Json.Nodes;
using StreamMonitor.Cli.Output;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Silence;

/// <summary>The silences that are in force.</summary>
internal static class SilenceReport
{
    public static void Print(Terminal terminal, AlarmStore store, long now, bool json)
    {
        var silences = store.Silences(now);
        var table = new ResultTable(terminal, json, "Id", "Streams", "Kind", "Expires", "Comment");
        foreach (var silence in silences)
        {
            string expires = DataTime.Format(silence.Expires, decimals: 3);
            var line = new JsonObject
            {
                ["id"] = silence.Id,
                ["streams"] = silence.Streams,
                ["kind"] = silence.Kind,
                ["expires"] = expires,
                ["comment"] = silence.Comment,
            };
            table.Add(line, silence.Id, silence.Streams, silence.Kind ?? "all", expires, silence.Comment);
        }

        table.Finish();
        terminal.Note($"{silences.Count} silence(s) in force");
    }
}
