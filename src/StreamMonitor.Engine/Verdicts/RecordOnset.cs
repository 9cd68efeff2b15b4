using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries.Filters;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Verdicts;

/// <summary>Finds the event in a record with the monitor's own detector.</summary>
internal static class RecordOnset
{
    // A lead-in is quiet if the amplitudes of so many equal parts of it stay within this factor.
    private const int LeadInParts = 16;
    private const double QuietRatio = 2.5;

    // Budgets of alarms a day, tried in turn. The second is for a record that is known to hold an event, however weak.
    private static readonly double[] Budgets = [24, 1000];

    /// <summary>The index at which the strongest event begins, or null if none is found.</summary>
    public static int? Find(double[] samples, double sampleRate) =>
        Budgets.Select(budget => Strongest(samples, sampleRate, budget)).FirstOrDefault(onset => onset is not null);

    /// <summary>False where what the detector found is a later phase of an event that was under way from the start.</summary>
    public static bool HasQuietLeadIn(double[] samples, double sampleRate, int onset) =>
        Unevenness(samples[..onset], sampleRate, LeadInParts) < QuietRatio;

    /// <summary>The largest amplitude among equal parts of a series, over the smallest.</summary>
    public static double Unevenness(double[] samples, double sampleRate, int parts)
    {
        double[] y = Array.FindAll(samples, double.IsFinite);
        double corner = ConditioningSettings.DefaultHighPassHz(sampleRate);
        if (corner > 0)
        {
            y = Array.ConvertAll(y, ButterworthFilter.HighPass(ConditioningSettings.HighPassOrder, corner / sampleRate).Step);
        }

        int length = Math.Max(y.Length / parts, StretchFit.LeastLength);
        double[] levels = [.. StateClasses.Frames(y, length).Select(part => part.LogInnovationVariance(0)).DefaultIfEmpty()];
        return Math.Exp((levels.Max() - levels.Min()) / 2);
    }

    private static int? Strongest(double[] samples, double sampleRate, double alarmsPerDay)
    {
        var processor = new StreamProcessor("record", new MonitorProfile { Kinds = [AlarmKind.Event], AlarmsPerDay = alarmsPerDay });
        using var block = new SampleBlock(processor.Stream, 0, sampleRate, samples);
        var during = processor.Process(block);

        // An event that is still open at the end of the record is weighed by what it had reported until then.
        var atEnd = processor.Flush().Where(change => change.State != AlarmState.Updated);
        Alarm[] changes = [.. during, .. atEnd];
        if (changes.Length == 0)
        {
            return null;
        }

        long onset = 0;
        long lastCleared = long.MinValue;
        long strongestOnset = 0;
        double strongest = double.NegativeInfinity;
        foreach (var change in changes)
        {
            // An alarm that replaces an open one is a later phase of the same event, and so keeps that one's onset.
            if (change.State == AlarmState.Raised && change.Time != lastCleared)
            {
                onset = change.Onset;
            }
            else if (change.State == AlarmState.Cleared)
            {
                lastCleared = change.Time;
            }

            if (change.Statistic > strongest)
            {
                strongest = change.Statistic;
                strongestOnset = onset;
            }
        }

        return (int)Math.Round(DataTime.SecondsBetween(0, strongestOnset) * sampleRate);
    }
}
