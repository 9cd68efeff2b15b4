using System.Buffers.Binary;
using System.Numerics;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;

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
    ];

    /// <summary>One for each profile, in the middle of a burst, while a block that came early waits.</summary>
    public static IEnumerable<StreamProcessor> Streams() => Profiles.Select(profile =>
    {
        var processor = new StreamProcessor(Monitoring.Stream, profile);
        processor.Feed(0, Heard);
        processor.Feed(Heard + 10, 5);
        return processor;
    });

    public static IEnumerable<byte[]> Seeds() => Streams().Select((stream, choice) => (byte[])[(byte)choice, .. stream.Snapshot()]);

    public static bool Read(byte[] input)
    {
        if (Restore(input) is not { } processor)
        {
            return false;
        }

        processor.Feed(Heard, 600);
        processor.Feed(Heard + 1000, 700);
        processor.Finish();
        return true;
    }

    private static StreamProcessor? Restore(byte[] input)
    {
        if (input is not [var choice, .. var body, _, _, _, _])
        {
            return null;
        }

        // The checksum is mended, so that a mutation gets past it.
        byte[] snapshot = input[1..];
        BinaryPrimitives.WriteUInt32LittleEndian(snapshot.AsSpan(body.Length), ~body.Aggregate(uint.MaxValue, BitOperations.Crc32C));
        try
        {
            return StreamProcessor.Restore(Monitoring.Stream, Profiles[choice % Profiles.Length], snapshot);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }
}
