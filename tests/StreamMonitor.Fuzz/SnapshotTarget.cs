using System.Buffers.Binary;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Fuzz;

/// <summary>A byte that chooses the profile, and a snapshot. The stream then goes on from it.</summary>
internal static class SnapshotTarget
{
    private const int Heard = 1380;

    private static MonitorProfile[] Profiles => field ??=
    [
        Monitoring.Profile,
        Monitoring.Profile with { Models = ModelSetTarget.Resampled, Decimation = 2 },
        Monitoring.Profile with { Models = ModelSetTarget.States },
        Monitoring.Profile with { Models = ModelSetTarget.Events },
        Monitoring.Profile with { Kinds = [AlarmKind.Regime], StateSeconds = 1 },
    ];

    /// <summary>One for each profile, in the middle of a burst, while a block that came early waits.</summary>
    public static IEnumerable<StreamProcessor> Streams() => Profiles.Select(profile =>
    {
        var processor = new StreamProcessor(Monitoring.Stream, profile);
        if (profile.StateSeconds is not null)
        {
            LearnStates(processor);
        }

        processor.Feed(0, Heard);
        processor.Feed(Heard + 10, 5);
        return processor;
    });

    public static IEnumerable<byte[]> Seeds() => Streams().Select((stream, choice) => (byte[])[(byte)choice, .. stream.Snapshot()]);

    /// <summary>Returns whether the snapshot was taken whole. The stream goes on even if some of its parts start afresh.</summary>
    public static bool Read(byte[] input)
    {
        if (Restore(input) is not { } processor)
        {
            return false;
        }

        processor.Feed(Heard, 600);
        processor.Feed(Heard + 1000, 700);
        processor.Finish();
        return processor.Restarts.Count == 0;
    }

    /// <summary>Gives the stream a past, in which it has learnt a linear state and then entered a bilinear one.</summary>
    private static void LearnStates(StreamProcessor processor)
    {
        const int Stretch = 12_000;

        double[] past = new double[2 * Stretch];
        var simulator = new BilinearSimulator(seed: 1);
        simulator.Fill(new BilinearModel(variance: 1, ar: [0.8]), past.AsSpan(0, Stretch));
        simulator.Fill(new BilinearModel(variance: 1, bilinear: [new BilinearTerm(2, 1, 0.4)]), past.AsSpan(Stretch));
        long start = DataTime.OfSample(Monitoring.Start, -past.Length, Monitoring.Rate);
        using var block = new SampleBlock(Monitoring.Stream, start, Monitoring.Rate, past);
        processor.Process(block);
    }

    private static StreamProcessor? Restore(byte[] input)
    {
        if (input is not [var choice, .. var snapshot])
        {
            return null;
        }

        try
        {
            MendChecksums(snapshot);
            return StreamProcessor.Restore(Monitoring.Stream, Profiles[choice % Profiles.Length], snapshot);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    /// <summary>Makes the checksums match again, so that a mutation gets past them.</summary>
    private static void MendChecksums(byte[] snapshot)
    {
        if (SnapshotFormat.VersionOf(snapshot, Monitoring.Stream) == Version1Snapshot.Version)
        {
            Checksum.Seal(snapshot);
            return;
        }

        BinaryPrimitives.TryReadInt32LittleEndian(snapshot.AsSpan(SnapshotFormat.PrefixLength), out int headLength);
        if (headLength >= Checksum.Length && headLength <= snapshot.Length)
        {
            Checksum.Seal(snapshot.AsSpan(0, headLength));
        }

        var states = SnapshotFormat.Read(snapshot, Monitoring.Stream).Sections.Select(section => section.State);
        foreach (var state in states.Where(state => state.Count > 0))
        {
            Checksum.Seal(snapshot.AsSpan(state.Offset, state.Count + Checksum.Length));
        }
    }
}
