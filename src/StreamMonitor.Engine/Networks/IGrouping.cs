namespace StreamMonitor.Engine.Networks;

/// <summary>A rule by which readings become an earthquake. Its answer depends on its arguments alone.</summary>
internal interface IGrouping
{
    /// <summary>How far beyond a reading it looks before it says that no group starts there, in nanoseconds.</summary>
    long Lookahead { get; }

    /// <summary>A group among the readings from an index on that have not been taken, or null. It need not hold the first.</summary>
    Group? FormAt(List<Reading> readings, int index, HashSet<Reading> taken);
}
