using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.States;

namespace StreamMonitor.Cli.Commands.Replay;

/// <summary>Writes what the streams of a replay have learnt, as one model set for each.</summary>
/// <param name="path">The file for a single stream. With several, each stream's id goes before its extension.</param>
/// <param name="terminal">Is told of each file.</param>
internal sealed class StateFiles(string path, Terminal terminal)
{
    // Leaves room for the rest of a file's name within the usual limit of 255 bytes.
    private const int LongestIdInName = 100;

    private readonly List<(string Stream, IReadOnlyList<LearntState>? States)> _streams = [];

    // Case is ignored, because some file systems ignore it.
    private readonly HashSet<string> _usedIds = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Takes the states of a stream that has ended.</summary>
    public void Add(StreamProcessor processor) => _streams.Add((processor.Stream, processor.LearntStates()));

    /// <summary>A stream without states gets no file. That is an error if no stream has any.</summary>
    public void Write()
    {
        bool hasAny = _streams.Exists(each => each.States is [_, ..]);
        Action<string> reportMissing = hasAny ? terminal.Note : terminal.Fail;
        foreach (var (stream, states) in _streams)
        {
            if (states is null)
            {
                reportMissing($"{stream}: no states are saved, because it has a set of steady states, or Kinds leaves out regime");
            }
            else if (states.Count == 0)
            {
                reportMissing($"{stream}: no states are saved, because it ended before its normal state was learnt");
            }
            else
            {
                string file = _streams.Count == 1 ? path : PathFor(stream);
                OutputFile.WriteJson(file, StateExport.ToModelSet(states).ToJson());
                terminal.Note($"{stream}: {states.Count} state(s) written to {file}");
            }
        }
    }

    private static char SafeInName(char character) => char.IsAsciiLetterOrDigit(character) || character is '.' or '-' ? character : '_';

    /// <summary>A stream's id is the user's text, and may be a path itself. Ids that come out alike are numbered.</summary>
    private string PathFor(string stream)
    {
        string safe = string.Concat(stream.Take(LongestIdInName).Select(SafeInName));
        string id = safe;
        for (int count = 2; !_usedIds.Add(id); count++)
        {
            id = $"{safe}-{count}";
        }

        return $"{Path.ChangeExtension(path, null)}.{id}{Path.GetExtension(path)}";
    }
}
