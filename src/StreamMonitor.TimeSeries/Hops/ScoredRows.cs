using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamMonitor.TimeSeries.Hops;

/// <summary>Says which samples of a hop are scored, with one bit for each. The default has none.</summary>
[InlineArray(Words)]
internal struct ScoredRows
{
    private const int BitsPerWord = 64;
    private const int Words = SampleHop.Length / BitsPerWord;

    private ulong _word;

    public readonly int Count
    {
        get
        {
            int count = 0;
            foreach (ulong word in this)
            {
                count += BitOperations.PopCount(word);
            }

            return count;
        }
    }

    public readonly bool Contains(int row) => ((this[row / BitsPerWord] >> (row % BitsPerWord)) & 1) != 0;

    /// <summary>Marks so many consecutive samples as scored.</summary>
    public void Add(int first, int count)
    {
        int end = first + count;
        int row = first;
        while (row < end)
        {
            int bit = row % BitsPerWord;
            int bits = Math.Min(BitsPerWord - bit, end - row);
            this[row / BitsPerWord] |= (ulong.MaxValue >> (BitsPerWord - bits)) << bit;
            row += bits;
        }
    }

    /// <summary>The stretches of consecutive scored samples, in order.</summary>
    public readonly List<(int Start, int Length)> Stretches()
    {
        if (Count == SampleHop.Length)
        {
            return [(0, SampleHop.Length)];
        }

        var stretches = new List<(int, int)>();
        int start = 0;
        for (int row = 0; row <= SampleHop.Length; row++)
        {
            if (row < SampleHop.Length && Contains(row))
            {
                continue;
            }

            if (row > start)
            {
                stretches.Add((start, row - start));
            }

            start = row + 1;
        }

        return stretches;
    }
}
