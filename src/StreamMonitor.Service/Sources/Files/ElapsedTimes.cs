using System.Runtime.InteropServices;
using System.Security.Cryptography;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>A stream's latest recording without dates.</summary>
/// <param name="First">When it begins, by its own times.</param>
/// <param name="Count">The samples in its first block.</param>
/// <param name="Hash">A hash of those samples.</param>
/// <param name="Shift">By how much it is moved.</param>
/// <param name="End">Where it then ends, so far.</param>
internal sealed record Lap(long First, int Count, long Hash, long Shift, long End);

/// <summary>
/// A recording without dates begins in 1970, and so does the one that replaces it. That would pass for samples that came twice,
/// so it is put after the one before. One that begins with the same samples has only grown, and stays where it was.
/// </summary>
internal sealed class ElapsedTimes(OrderedDictionary<string, Lap> laps)
{
    // The stored position must not grow without end. The stream that was seen first is forgotten first.
    private const int MostStreams = 10_000;

    // A block that starts within a year of 1970 is taken to have elapsed times instead of dates.
    private const long Year = 365 * 86_400 * DataTime.Second;

    /// <summary>Whether a time is taken to count from the start of a recording.</summary>
    public static bool IsElapsed(long time) => time is >= 0 and < Year;

    /// <summary>Takes over a block, and returns it with the time at which it is to be monitored.</summary>
    public SampleBlock Place(SampleBlock block)
    {
        if (!IsElapsed(block.Start))
        {
            return block;
        }

        var lap = laps.GetValueOrDefault(block.Stream);
        if (lap is null || BeginsAnotherRecording(block, lap))
        {
            long shift = lap is null ? 0 : lap.End - block.Start;
            lap = new Lap(block.Start, block.Count, Hash(block.Samples), shift, End: 0);
        }

        // Once the shifts have added up to more than data time can hold, they start again from nothing.
        if (!DataTime.CanHold(block.Start + lap.Shift, block.Count, block.SampleRate))
        {
            lap = lap with { Shift = 0, End = 0 };
        }

        laps[block.Stream] = lap with { End = Math.Max(lap.End, block.End + lap.Shift) };
        if (laps.Count > MostStreams)
        {
            laps.RemoveAt(0);
        }

        using (block)
        {
            return new SampleBlock(block.Stream, block.Start + lap.Shift, block.SampleRate, block.Samples);
        }
    }

    private static bool BeginsAnotherRecording(SampleBlock block, Lap lap)
    {
        if (block.Start > lap.First)
        {
            return false;
        }

        return block.Count < lap.Count || Hash(block.Samples[..lap.Count]) != lap.Hash;
    }

    private static long Hash(ReadOnlySpan<double> samples) => BitConverter.ToInt64(SHA256.HashData(MemoryMarshal.AsBytes(samples)));
}
