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
    public readonly StretchEnumerator Stretches() => new(this);

    /// <summary>The first sample from this one on that is scored, or that is not. It is the hop's length if there is none.</summary>
    private readonly int Next(int row, bool isScored)
    {
        while (row < SampleHop.Length)
        {
            ulong word = isScored ? this[row / BitsPerWord] : ~this[row / BitsPerWord];
            int bit = row % BitsPerWord;
            if (word >> bit != 0)
            {
                return row + BitOperations.TrailingZeroCount(word >> bit);
            }

            row += BitsPerWord - bit;
        }

        return SampleHop.Length;
    }

    /// <summary>Serves a foreach loop, and allocates nothing.</summary>
    public struct StretchEnumerator(ScoredRows rows)
    {
        private int _start;
        private int _end;

        public readonly (int Start, int Length) Current => (_start, _end - _start);

        public readonly StretchEnumerator GetEnumerator() => this;

        public bool MoveNext()
        {
            _start = rows.Next(_end, isScored: true);
            _end = rows.Next(_start, isScored: false);
            return _end > _start;
        }
    }
}
