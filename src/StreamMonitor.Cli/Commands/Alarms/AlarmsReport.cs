using System.Text.Json.Nodes;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Exports;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Alarms;

/// <summary>Stored alarms in each of their forms.</summary>
internal static class AlarmsReport
{
    // Each is shown if some alarm has a value for it.
    private static readonly (string Header, Func<Alarm, string?> Cell)[] ExtraColumns =
        [("Peak", PeakOf), ("ML", MagnitudeOf), ("Latitude, longitude, depth", PlaceOf)];

    public static void PrintChanges(Terminal terminal, string? format, IEnumerable<StoredChange> changes)
    {
        if (format is null or "table")
        {
            PrintTable(terminal, changes.Where(stored => stored.IsLatest));
        }
        else
        {
            AlarmFormats.Write(terminal.Output, format, changes);
        }
    }

    public static void PrintUndelivered(Terminal terminal, IEnumerable<Undelivered> deliveries, bool json)
    {
        var table = new ResultTable(terminal, json, "Alarm", "Change", "Stream", "Hook", "Delivery", "Attempts", "Latest error");
        foreach (var delivery in deliveries)
        {
            var alarm = delivery.Change;
            string state = delivery.State.Name();
            var line = new JsonObject
            {
                ["hook"] = delivery.Hook,
                ["state"] = state,
                ["attempts"] = delivery.Attempts,
                ["error"] = delivery.Error,
                ["alarm"] = alarm.ToJson(),
            };
            string change = $"{alarm.Kind.Name()} {alarm.State.Name()}";
            table.Add(line, alarm.Id, change, alarm.Stream, delivery.Hook, state, delivery.Attempts, delivery.Error ?? "");
        }

        Finish(terminal, table, "everything has been delivered");
    }

    private static void PrintTable(Terminal terminal, IEnumerable<StoredChange> latestChanges)
    {
        var rows = latestChanges.ToList();
        var extras = Array.FindAll(ExtraColumns, column => rows.Exists(stored => column.Cell(stored.Change) is not null));
        string[] headers = ["Onset", "Kind", "State", "Stream", "Id", "Summary", .. extras.Select(column => column.Header)];
        var table = new ResultTable(terminal, json: false, headers);
        foreach (var stored in rows)
        {
            var alarm = stored.Change;
            string onset = DataTime.Format(alarm.Onset, decimals: 3);
            var more = extras.Select(column => column.Cell(alarm) ?? "");
            table.Add(new JsonObject(), [onset, alarm.Kind.Name(), StateOf(stored), alarm.Stream, alarm.Id, alarm.Summary, .. more]);
        }

        Finish(terminal, table, "no stored alarm matches");
    }

    private static string? PeakOf(Alarm alarm) => alarm switch
    {
        { PhysicalPeak: { } physical } => $"{Wording.Number(physical.Value, digits: 3)} {physical.Unit}",
        { Peak: { } peak } => Wording.Number(peak, digits: 4),
        _ => null,
    };

    private static string? MagnitudeOf(Alarm alarm) =>
        alarm is { Magnitude: { } magnitude, IsWithdrawn: false } ? FormattableString.Invariant($"{magnitude:F2}") : null;

    private static string? PlaceOf(Alarm alarm) => alarm is { Origin: { } origin, IsWithdrawn: false }
        ? FormattableString.Invariant($"{origin.Latitude:F3}, {origin.Longitude:F3}, {origin.DepthKm:F1} km")
        : null;

    private static string StateOf(StoredChange stored)
    {
        if (stored.Change.State == AlarmState.Cleared)
        {
            return stored.Change.IsWithdrawn ? "withdrawn" : "cleared";
        }

        return stored.Acknowledged is null ? "open" : "acknowledged";
    }

    private static void Finish(Terminal terminal, ResultTable table, string noteIfEmpty)
    {
        table.Finish();
        if (table.Count == 0)
        {
            terminal.Note(noteIfEmpty);
        }
    }
}
