using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Sensors;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Pipeline;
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
        var networks = new ReplayNetworks(settings.Networks, profiles, report, file);
        var processors = new OrderedDictionary<string, StreamProcessor>();
        var sensors = new OrderedDictionary<string, SensorProcessor>();
        var sensorOfChannel = new Dictionary<string, SensorProcessor>();
        var graces = new Dictionary<SensorProcessor, BacklogGrace>();
        string? previousStream = null;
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
                if (processor.Profile.SensorOf(block.Stream) is { } id)
                {
                    // A sensor waits for a channel from when it is connected, so the blocks before the channel's first go first.
                    networks.Take(_batch.Run());
                    sensors.TryAdd(id, new SensorProcessor(id, profiles.ForSensorOf(block.Stream)));
                    graces.TryAdd(sensors[id], new BacklogGrace(TimeProvider.System));
                    sensors[id].Connect(processor);
                    sensorOfChannel[block.Stream] = sensors[id];
                }
            }

            report.Progress(block);

            // A pipe or a packed file cannot be sorted by time. While it brings one channel alone, the others may yet follow.
            var ofBlock = sensorOfChannel.GetValueOrDefault(block.Stream);
            bool mayBeBacklog = ofBlock is not null && graces[ofBlock].Lasts(ofBlock) && block.Stream == previousStream;
            previousStream = block.Stream;
            _batch.Add(processor, block, ofBlock, mayBeBacklog);

            // The blocks of a single stream cannot run side by side, so there is nothing to wait for.
            if (_batch.IsFull || processors.Count == 1)
            {
                networks.Take(_batch.Run());
            }
        }

        networks.Take(_batch.Run());
        foreach (var processor in processors.Values)
        {
            networks.Take(processor.Flush());
            report.EndStream(processor);
            stateFiles?.Add(processor);
        }

        foreach (var sensor in sensors.Values)
        {
            networks.Take(sensor.Flush());
            report.EndSensor(sensor);
        }

        networks.Finish();
    }
}
