using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.States;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Fuzz;

/// <summary>A stream to try a model set or a restored state on.</summary>
internal static class Monitoring
{
    public const string Stream = "XX.FUZZ..HHZ";
    public const double Rate = 10;

    /// <summary>2025-01-01T00:00:00Z.</summary>
    public const long Start = 1_735_689_600 * DataTime.Second;

    /// <summary>The smallest, which keeps snapshots short and runs quick.</summary>
    public static MonitorProfile Profile => new() { MaxLag = 4, Hop = 128, Window = 256 };

    /// <summary>Noise, with a burst in the last 200 of every 1500 samples.</summary>
    public static SampleBlock Block(int from, int count, double rate = Rate)
    {
        var random = new Random(from);
        double Sample(int t) => (t % 1500 >= 1300 ? 30 : 1) * 2 * (random.NextDouble() + random.NextDouble() + random.NextDouble() - 1.5);
        return new SampleBlock(Stream, DataTime.OfSample(Start, from, rate), rate, [.. Enumerable.Range(from, count).Select(Sample)]);
    }

    public static void Feed(this StreamProcessor processor, int from, int count, double rate = Rate)
    {
        using var block = Block(from, count, rate);
        Publish(processor.Process(block));
    }

    /// <summary>Asks all that the daemon asks of a stream.</summary>
    public static void Finish(this StreamProcessor processor)
    {
        _ = (processor.Cusums(), processor.ModelEvidence(), processor.Spectra(), processor.Reigning, processor.ModelRestarts);
        _ = (Enum.GetValues<AlarmKind>().Select(processor.TraceOf).ToList(), processor.Snapshot());
        if (processor.LearntStates() is [_, ..] states)
        {
            _ = (StateExport.ToModelSet(states).ToJson().ToJsonString(), states.Select(state => state.Spectrum(points: 8)).ToList());
        }

        Publish(processor.Silence(60));
        Publish(processor.Abandon("The input has ended."));
    }

    private static void Publish(IEnumerable<Alarm> changes) => _ = changes.Select(alarm => alarm.ToJson().ToJsonString()).ToList();
}
