namespace StreamMonitor.Engine.Detectors;

/// <summary>Something that holds for a stretch of a block.</summary>
internal enum Mark
{
    /// <summary>The samples are at the limit of the recorder.</summary>
    Clipped,

    /// <summary>An event alarm is open once the sample has been heard.</summary>
    EventOpen,
}

/// <summary>The marked stretches of one block, by data time. They are how a detector learns of another's findings.</summary>
internal sealed class Marks
{
    /// <summary>A time before every sample of the block.</summary>
    public const long BlockStart = long.MinValue;

    /// <summary>A time after every sample of the block.</summary>
    public const long BlockEnd = long.MaxValue;

    private readonly List<Stretch> _stretches = [];

    /// <summary>Marks the samples from one time to another, both included.</summary>
    public void Add(Mark mark, long first, long last) => _stretches.Add(new Stretch(mark, first, last));

    /// <summary>Whether the sample at this time has the mark.</summary>
    public bool Covers(Mark mark, long time) => Overlaps(mark, time, time);

    /// <summary>Whether any time from one to another, both included, has the mark.</summary>
    public bool Overlaps(Mark mark, long first, long last)
    {
        foreach (var stretch in _stretches)
        {
            if (stretch.Mark == mark && stretch.First <= last && stretch.Last >= first)
            {
                return true;
            }
        }

        return false;
    }

    public void Clear() => _stretches.Clear();

    private readonly record struct Stretch(Mark Mark, long First, long Last);
}
