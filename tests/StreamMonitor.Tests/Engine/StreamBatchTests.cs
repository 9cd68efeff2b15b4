using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;

namespace StreamMonitor.Tests.Engine;

public sealed class StreamBatchTests
{
    [Fact]
    public void Run_OnSeveralThreads_GivesTheChangesOfOneByOneInTheirOrder()
    {
        var oneByOne = Changes(threads: 1);
        Assert.Equal(5, oneByOne.Select(alarm => alarm.Stream).Distinct().Count());
        Assert.Equal(oneByOne, Changes(threads: 3));
    }

    private static List<Alarm> Changes(int threads)
    {
        var streams = Enumerable.Range(0, 5).Select(k => (
            Processor: new StreamProcessor($"s{k}", new MonitorProfile()),
            Packets: Signals.Noise(30_000, seed: k).WithBurst(9000 - (700 * k), 300, gain: 20).Packets(100))).ToList();
        var (batch, changes) = (new StreamBatch(threads), new List<Alarm>());
        foreach (var (place, stream) in streams[0].Packets.SelectMany((_, place) => streams.Select(stream => (place, stream))))
        {
            batch.Add(stream.Processor, stream.Packets[place].ToBlock());
            changes.AddRange(batch.IsFull ? batch.Run().SelectMany(outcome => outcome.Changes) : []);
        }

        return [.. changes, .. batch.Run().SelectMany(outcome => outcome.Changes)];
    }
}
