using System.Globalization;
using System.Text;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Exports;

/// <summary>The true classes that operators give to alarms, and the folder for <c>train</c> that they make.</summary>
internal static class Labels
{
    private const int LongestLabel = 64;

    /// <summary>A network alarm's label goes to the first event at each of its stations too. False if there is no such alarm.</summary>
    /// <param name="store">Which holds it.</param>
    /// <param name="alarm">Its id.</param>
    /// <param name="label">Null takes the label away.</param>
    /// <exception cref="FormatException">It cannot be the name of a class.</exception>
    public static bool Set(AlarmStore store, string alarm, string? label)
    {
        // One that began like a formula would have to be altered in labels.csv, and would then name another class.
        label = label?.Trim();
        if (label is not null && (label.Length is 0 or > LongestLabel || !char.IsLetterOrDigit(label[0]) || label.Any(char.IsControl)
            || label.Equals(ModelSet.UnknownName, StringComparison.OrdinalIgnoreCase)))
        {
            throw new FormatException(
                $"a label has 1 to {LongestLabel} characters, begins with a letter or a digit, and is not '{ModelSet.UnknownName}'");
        }

        var picks = store.Search(new AlarmQuery { Id = alarm }).SelectMany(found => found.Change.Picks);
        var firstPicks = picks.DistinctBy(pick => StationName.Of(pick.Stream));
        string[] ids = [alarm, .. firstPicks.Select(pick => store.EventOf(pick)?.Change.Id).OfType<string>()];
        return store.SetLabel(ids, label) > 0;
    }

    /// <summary>The name and the content of a waveform file for each labelled alarm of a kind, and last of <c>labels.csv</c>.</summary>
    public static IEnumerable<(string Name, byte[] Content)> Export(AlarmStore store, AlarmKind kind)
    {
        var table = new StringBuilder("file,label,onset_s,group,monitored_stream\n");
        foreach (var stored in store.Search(new AlarmQuery { Kind = kind.Name(), IsLabelled = true }, limit: int.MaxValue))
        {
            var alarm = store.WithNetwork(stored).Change;
            if (Evidence.Fullest(Evidence.Read(store, alarm.Id)) is not { } waveform)
            {
                continue;
            }

            // A steady state is its own only between its onset and its end. An event needs the background before it.
            double? onset = kind == AlarmKind.Event ? waveform.SecondsUntil(alarm.Onset) : null;
            waveform = onset is not null ? waveform
                : waveform.Between(alarm.Onset, alarm.State == AlarmState.Cleared ? alarm.Time : long.MaxValue);
            if (waveform.Samples.Length > 1 && onset is null or >= 0)
            {
                string label = CsvCell.Of(stored.Label!), stream = CsvCell.Of(DisplayText.Escape(alarm.Stream));
                table.Append(CultureInfo.InvariantCulture, $"{alarm.Id}.csv,{label},{onset},{alarm.Network ?? alarm.Id},{stream}\n");
                yield return ($"{alarm.Id}.csv", waveform.ToCsv());
            }
        }

        yield return ("labels.csv", Encoding.UTF8.GetBytes(table.ToString()));
    }
}
