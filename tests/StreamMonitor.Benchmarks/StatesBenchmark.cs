using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Benchmarks;

/// <summary>What learnt states cost: the default profile against the same one without regime alarms.</summary>
internal sealed class StatesBenchmark(MonitorProfile profile, double[] series)
{
    private const int BlockLength = 300;
    private const int SeriesLength = 1000 * BlockLength;

    // Longer than the warm-up, so that every window is full.
    private const int WarmBlocks = 100;
    private const int StreamsForMemory = 200;

    private static readonly MonitorProfile WithStates = new();
    private static readonly MonitorProfile Without = WithStates with { Kinds = [.. WithStates.Kinds.Except([AlarmKind.Regime])] };

    private readonly StreamProcessor _processor = new("XX.ONE..HHZ", profile);
    private long _samples;

    public static void Run()
    {
        double[] noise = Array.ConvertAll(Steim2Records.Noise(SeriesLength, scale: 60), count => (double)count);
        double[] bilinear = new double[SeriesLength];
        new BilinearSimulator(seed: 1).Fill(new BilinearModel(variance: 1, ar: [0.3], bilinear: [new BilinearTerm(2, 1, 0.3)]), bilinear);

        Console.WriteLine("A stream processor with learnt states, against one without");
        CompareTimes("linear noise", noise, streams: 1);
        CompareTimes("the same on 2,000 streams, which outgrow the cache", noise, streams: 2000);
        CompareTimes("a bilinear state", bilinear, streams: 1);

        var (memory, snapshot) = Sizes(WithStates, noise);
        var (memoryWithout, snapshotWithout) = Sizes(Without, noise);
        Console.WriteLine($"  memory: {memory:F0} KiB against {memoryWithout:F0}");
        Console.WriteLine($"  snapshot: {snapshot:F0} KiB against {snapshotWithout:F0}");
    }

    private static void CompareTimes(string name, double[] series, int streams)
    {
        double[] rates = Race.Rates(Work(WithStates, series, streams), Work(Without, series, streams));
        double extra = 100 * ((rates[1] / rates[0]) - 1);
        Console.WriteLine($"  {name}: {1e9 / rates[0]:F1} ns a sample against {1e9 / rates[1]:F1}, which is {extra:F0}% more");
    }

    /// <summary>Warm streams that take a block each in turn.</summary>
    private static Func<long> Work(MonitorProfile profile, double[] series, int count)
    {
        const int BlocksPerRound = 2000;

        // The streams start at different blocks, or all would finish their hops in the same round.
        var streams = Enumerable.Range(0, count).Select(_ => new StatesBenchmark(profile, series)).ToArray();
        for (int k = 0; k < count; k++)
        {
            streams[k].Feed(WarmBlocks + (k % 32));
        }

        return () => Enumerable.Range(0, BlocksPerRound).Sum(k => streams[k % count].Feed(1));
    }

    /// <summary>The memory and the snapshot of one stream, in KiB.</summary>
    private static (double Memory, double Snapshot) Sizes(MonitorProfile profile, double[] series)
    {
        long before = GC.GetTotalMemory(forceFullCollection: true);
        var streams = Enumerable.Range(0, StreamsForMemory).Select(_ => new StatesBenchmark(profile, series)).ToList();
        streams.ForEach(stream => stream.Feed(WarmBlocks));
        long bytes = GC.GetTotalMemory(forceFullCollection: true) - before;
        return (bytes / 1024.0 / streams.Count, streams.Average(stream => stream._processor.Snapshot().Length) / 1024);
    }

    private long Feed(int blocks)
    {
        for (int i = 0; i < blocks; i++)
        {
            var samples = series.AsSpan((int)(_samples % series.Length), BlockLength);
            using var block = new SampleBlock(_processor.Stream, _samples * Steim2Records.Period, Steim2Records.SampleRate, samples);
            _processor.Process(block);
            _samples += BlockLength;
        }

        return (long)blocks * BlockLength;
    }
}
