using System.Diagnostics;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Benchmarks;

/// <summary>Many processors that take three seconds of samples each in turn, as a network delivers them.</summary>
internal sealed class StreamsBenchmark
{
    private const int BlockLength = 300;
    private const int Hop = 512;

    private static readonly double[] Noise = Array.ConvertAll(Steim2Records.Noise(1 << 20, scale: 60), count => (double)count);

    private readonly StreamProcessor[] _processors;
    private long _blocks;

    /// <summary>Runs until every window is full, with the streams at all stages of a hop.</summary>
    private StreamsBenchmark(int streams)
    {
        var profile = new MonitorProfile();
        _processors = [.. Enumerable.Range(0, streams).Select(k => new StreamProcessor($"XX.S{k}..HHZ", profile))];
        Feed(16 * streams, threads: 1);
    }

    public static void Run()
    {
        var (thousand, twin) = (new StreamsBenchmark(1000), new StreamsBenchmark(1000));
        long before = GC.GetTotalMemory(forceFullCollection: true);
        var many = new StreamsBenchmark(10_000);
        double kibibytes = (GC.GetTotalMemory(forceFullCollection: true) - before) / 1024.0 / many._processors.Length;

        const int Blocks = 2048;
        long Workers()
        {
            var other = Task.Run(() => twin.Feed(Blocks, 1));
            return thousand.Feed(Blocks, 1) + other.Result;
        }

        double[] rates = Race.Rates(() => thousand.Feed(Blocks, 1), () => many.Feed(Blocks, 1), () => many.Feed(Blocks, 2), Workers);
        Console.WriteLine($"Stream processors with the default profile, in blocks of {BlockLength}, in million samples/s");
        Console.WriteLine(
            $"  one core: {rates[0] / 1e6:F1} with 1,000 streams and {rates[1] / 1e6:F1} with 10,000, "
            + $"so ten times the streams cost {10 * rates[0] / rates[1]:F1} times as much");
        Console.WriteLine($"  two cores with 1,000 each, as the daemon's workers: {rates[3] / rates[0]:F2} times one core");
        Console.WriteLine($"  two cores with 10,000 in batches, as in replay: {rates[2] / rates[1]:F2} times one core");

        var watch = Stopwatch.StartNew();
        double snapshot = many._processors.Average(processor => processor.Snapshot().Length) / 1024;
        double microseconds = watch.Elapsed.TotalMicroseconds / many._processors.Length;
        Console.WriteLine($"  a stream takes {kibibytes:F0} KiB; its snapshot takes {snapshot:F0} KiB and {microseconds:F0} us");
    }

    private long Feed(int blocks, int threads)
    {
        var batch = new StreamBatch(threads);
        for (long end = _blocks + blocks; _blocks < end; _blocks++)
        {
            var (round, k) = Math.DivRem(_blocks, _processors.Length);

            // The first blocks differ in length, or all the streams would finish their hops in the same round.
            var (first, length) = round == 0 ? (k % Hop, Hop - (int)(k % Hop)) : (Hop + ((round - 1) * BlockLength), BlockLength);
            var samples = Noise.AsSpan((int)((first + (97 * k)) % (Noise.Length - Hop)), length);
            var processor = _processors[k];
            batch.Add(processor, new SampleBlock(processor.Stream, first * Steim2Records.Period, Steim2Records.SampleRate, samples));
            if (batch.IsFull || _blocks + 1 == end)
            {
                batch.Run();
            }
        }

        return (long)blocks * BlockLength;
    }
}
