using System.Diagnostics;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.Fuzz;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Tests.Engine;

/// <summary>Snapshots whose checksum is right, and whose state is not.</summary>
public sealed class SnapshotDamageTests
{
    private static readonly byte[][] Extremes =
    [
        [0],
        [0xFF],
        .. new[] { -2, 0, 2, 128, 1 << 24, int.MaxValue }.Select(BitConverter.GetBytes),
        .. new[] { 0, 1, long.MinValue, long.MaxValue }.Select(BitConverter.GetBytes),
        .. new[] { double.NegativeInfinity, double.PositiveInfinity, double.MaxValue, 1e200, -1e6, 1e6 }.Select(BitConverter.GetBytes),
    ];

    /// <param name="profile">The last has learnt states, and nearly every field of theirs has a range that is checked.</param>
    /// <param name="mostRefused">A share of the cases. The others show that the damage does get past the checksums.</param>
    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(1, 0.5)]
    [InlineData(2, 0.5)]
    [InlineData(3, 0.5)]
    [InlineData(4, 0.75)]
    public void Restore_AnyFieldAtAnExtreme_IsRefusedOrHarmless(int profile, double mostRefused)
    {
        var target = Target.All["snapshot"];
        byte[] seed = target.Seeds().ElementAt(profile);
        var stream = SnapshotTarget.Streams().ElementAt(profile);
        var sections = SnapshotFormat.Read(stream.Snapshot(), stream.Stream).Sections;
        var cases = new List<(int Offset, byte[] Value)>();
        foreach (var (part, section) in stream.SnapshotParts().Zip(sections))
        {
            using var state = new FieldList();
            part.Transfer(StateArchive.SaveTo(state, part.Section.Version));

            // The seed begins with the byte that chooses the profile. Of the fields that a loop writes, the first stands for the rest.
            int start = 1 + section.State.Offset;
            foreach (var field in state.Fields.DistinctBy(field => field.Writer))
            {
                var fitting = Extremes.Where(value => value.Length == Math.Min(field.Length, sizeof(long)));
                cases.AddRange(fitting.Select(value => (start + field.Offset, value)));
            }
        }

        int refused = 0;
        Assert.All(cases, each =>
        {
            byte[] input = [.. seed];
            each.Value.CopyTo(input, each.Offset);
            refused += target.Check(input) ? 0 : 1;
        });
        Assert.InRange(refused, 1, (int)(mostRefused * cases.Count));
    }

    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e-30)]
    [InlineData(1)]
    [InlineData(1e30)]
    public void Restore_AfterWildSamples_TakesEverySnapshotThatAStreamMade(double level) => Assert.All(SnapshotTarget.Streams(), stream =>
    {
        var (random, processor) = (new Random(1), new StreamProcessor(stream.Stream, stream.Profile));
        double[] wild = [0, double.NaN, double.PositiveInfinity, 1e300, 1e49, 1e-200];
        double[] series = Signals.Noise(12_000, seed: 1, level);
        for (int from = 1000; from < 11_000; from += 700)
        {
            double size = wild[random.Next(wild.Length)];
            Signals.Noise(random.Next(1, 300), from, size).CopyTo(series, from);
        }

        foreach (var packet in series.Packets(size: 37, Monitoring.Rate).Where(_ => random.Next(30) > 0))
        {
            processor.Take(packet);
            byte[] snapshot = processor.Snapshot();
            Assert.Equal(snapshot, StreamProcessor.Restore(stream.Stream, stream.Profile, snapshot).Snapshot());
        }
    });

    private sealed class FieldList : MemoryStream
    {
        public List<(int Offset, int Length, string Writer)> Fields { get; } = [];

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            Fields.Add(((int)Position, buffer.Length, string.Join(' ', new StackTrace().GetFrames().Select(f => f.GetILOffset()))));
            base.Write(buffer);
        }
    }
}
