using Dapper;
using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Storage;

/// <summary>The stored delivery of one change to one hook.</summary>
/// <param name="Change">What is to be told.</param>
/// <param name="Hook">The hook's name.</param>
/// <param name="State">How far it has got.</param>
/// <param name="Message">The id of the message that carries it, once it has been tried.</param>
/// <param name="Attempts">How many have been made so far.</param>
/// <param name="Due">The wall time of the next attempt.</param>
/// <param name="Error">Why the latest attempt failed.</param>
internal sealed record Undelivered(Alarm Change, string Hook, DeliveryState State, string? Message, long Attempts, long Due, string? Error)
{
    public Delivery ToDelivery() => new(Change, Message, Attempts, Due);
}

/// <summary>What became of one change at one hook, as the API shows it.</summary>
/// <param name="Hook">The hook's name.</param>
/// <param name="Change">raised, updated or cleared.</param>
/// <param name="State">The name of a <see cref="DeliveryState"/>.</param>
/// <param name="Attempts">How many have been made so far.</param>
/// <param name="Error">Why the latest attempt failed.</param>
internal sealed record DeliveryOutcome(string Hook, string Change, string State, long Attempts, string? Error);

/// <summary>
/// The table <c>deliveries</c>. Some conditions seem to say needlessly that the state is not 'sent'. That lets the database use the
/// partial index <c>unsent_deliveries</c>.
/// </summary>
internal static class DeliveryRows
{
    /// <summary>The deliveries that have not arrived, in the order of their changes. With a state, only those in that state.</summary>
    public static IReadOnlyList<Undelivered> Undelivered(this AlarmStore store, DeliveryState? state = null) =>
        Read(store, "d.state <> 'sent' AND d.state = COALESCE(@state, d.state)", new { state = state?.Name() });

    /// <summary>Asks for the deliveries that were given up, of one alarm or of all, to be sent again. Returns their number.</summary>
    public static int Resend(this AlarmStore store, string? alarm) => store.Connection.Execute(
        """
        UPDATE deliveries SET state = 'again' WHERE state <> 'sent' AND state = 'failed'
        AND EXISTS (SELECT 1 FROM changes c WHERE c.id = change AND c.alarm = COALESCE(@alarm, c.alarm))
        """,
        new { alarm });

    /// <summary>The hooks that have a delivery in the state <see cref="DeliveryState.Again"/>.</summary>
    public static IEnumerable<string> HooksWithResends(this AlarmStore store) =>
        store.Connection.Query<string>("SELECT DISTINCT hook FROM deliveries WHERE state <> 'sent' AND state = 'again'");

    /// <summary>
    /// Every delivery to a hook, in whatever state, of the alarms that have one in the state <see cref="DeliveryState.Again"/>.
    /// They are in the order of their changes, and belong to at most <paramref name="alarms"/> alarms.
    /// </summary>
    public static IReadOnlyList<Undelivered> DeliveriesOfResentAlarms(this AlarmStore store, string hook, int alarms) => Read(
        store,
        """
        d.hook = @hook AND c.alarm IN (
            SELECT lost.alarm FROM deliveries asked JOIN changes lost ON lost.id = asked.change
            WHERE asked.state <> 'sent' AND asked.state = 'again' AND asked.hook = @hook LIMIT @alarms)
        """,
        new { hook, alarms });

    /// <summary>By the id of each open alarm and of the latest network alarms, the hooks that have been or will be told.</summary>
    public static ILookup<string, string> Told(this AlarmStore store, int networkAlarms)
    {
        var rows = store.Connection.Query<(string Alarm, string Hook)>(
            """
            SELECT a.id, d.hook FROM alarms a JOIN changes c ON c.alarm = a.id JOIN deliveries d ON d.change = c.id
            WHERE a.state <> 'cleared'
            UNION SELECT c.alarm, d.hook FROM changes c JOIN deliveries d ON d.change = c.id
            WHERE c.alarm IN (SELECT id FROM alarms WHERE kind = 'network' ORDER BY stored DESC LIMIT @networkAlarms)
            """,
            new { networkAlarms });
        return rows.ToLookup(row => row.Alarm, row => row.Hook);
    }

    /// <summary>What became of each change of an alarm at each hook.</summary>
    public static List<DeliveryOutcome> Deliveries(this AlarmStore store, string alarm)
    {
        var rows = store.Connection.Query<(string Change, string Hook, string State, long Attempts, string? Error)>(
            """
            SELECT c.id, d.hook, d.state, d.attempts, d.error FROM changes c JOIN deliveries d ON d.change = c.id
            WHERE c.alarm = @alarm ORDER BY c.serial, d.hook
            """,
            new { alarm });
        return [.. rows.Select(row => new DeliveryOutcome(row.Hook, AlarmStateIn(row.Change), row.State, row.Attempts, row.Error))];
    }

    /// <summary>A change's id begins with its alarm's id, an underscore and the alarm's state.</summary>
    private static string AlarmStateIn(string changeId) => changeId.Split('_')[1];

    private static List<Undelivered> Read(AlarmStore store, string condition, object values)
    {
        var rows = store.Connection.Query<(
            string Record, long Onset, long Time, string Hook, string State, string? Message, long Attempts, long Due, string? Error)>(
            $"""
            SELECT c.record, a.onset, c.changed, d.hook, d.state, d.message, d.attempts, d.due, d.error
            FROM deliveries d JOIN changes c ON c.id = d.change JOIN alarms a ON a.id = c.alarm WHERE {condition} ORDER BY c.serial, d.hook
            """,
            values);
        var deliveries = new List<Undelivered>();
        foreach (var row in rows)
        {
            var change = AlarmJson.Parse(row.Record, row.Onset, row.Time);
            var state = DeliveryStateNames.Parse(row.State);
            deliveries.Add(new Undelivered(change, row.Hook, state, row.Message, row.Attempts, row.Due, row.Error));
        }

        return deliveries;
    }
}
