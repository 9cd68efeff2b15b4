namespace StreamMonitor.Engine.Networks;

/// <summary>Searches readings that are in time order.</summary>
internal static class SortedReadings
{
    /// <summary>The index of the first reading at or after a time, or their number if there is none.</summary>
    public static int FirstFrom(this IReadOnlyList<Reading> readings, long time)
    {
        int low = 0;
        int high = readings.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (readings[middle].Time < time)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    public static IEnumerable<Reading> In(this IReadOnlyList<Reading> readings, TimeRange range)
    {
        for (int index = readings.FirstFrom(range.First); index < readings.Count && readings[index].Time <= range.Last; index++)
        {
            yield return readings[index];
        }
    }
}
