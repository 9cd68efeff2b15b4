using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Host;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Replay;

/// <summary>Runs recorded blocks through a processor for each stream and through the network rules, and reports the changes.</summary>
internal sealed class RecordingPlayer(
    MonitorSettings settings, ProfileSelector profiles, int threads, ReplayReport report, StateFiles? stateFiles)
{
    private readonly StreamBatch _batch = new(threads);

    /// <summary>Plays the blocks to their end. Each call starts with new processors.</summary>
    /// <param name="blocks">Each is disposed of once it has been processed.</param>
    /// <param name="file">The file to name beside each change, if any.</param>
    public void Play(IEnumerable<SampleBlock> blocks, string? file = null)
    {
        var coincidence = new Coincidence(settings.Networks);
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

                processor = new StreamProcessor(block.Stream, profiles.For(block.Stream));
                processors.Add(block.Stream, processor);
            }

            report.Progress(block);
            _batch.Add(processor, block);

            // The blocks of a single stream cannot run side by side, so there is nothing to wait for.
            if (_batch.IsFull || processors.Count == 1)
            {
                Write(_batch.Run(), coincidence, file);
            }
        }

        Write(_batch.Run(), coincidence, file);
        foreach (var processor in processors.Values)
        {
            Write(processor.Flush(), coincidence, file);
            report.EndStream(processor);
            stateFiles?.Add(processor);
        }
    }

    /// <summary>Reports the changes of streams, together with the changes of network alarms that follow from them.</summary>
    private void Write(IReadOnlyList<Alarm> changes, Coincidence coincidence, string? file)
    {
        if (changes.Count > 0)
        {
            report.Write([.. changes.SelectMany(coincidence.Add)], file);
        }
    }
}
