using System.Data.Common;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Alarms;

/// <summary>Deletes the checkpoints of sources that are no longer in use, and clears the alarms of streams that have gone.</summary>
/// <param name="ledger">The dispatcher's ledger.</param>
/// <param name="dispatcher">Takes the all-clears.</param>
/// <param name="sourcesInUse">Given the names under which checkpoints are stored, returns those to keep.</param>
/// <param name="findOrphans">Given open alarms, returns those whose streams are not being monitored.</param>
internal sealed class OrphanCleanup(
    Ledger ledger,
    Dispatcher dispatcher,
    Func<List<string>, IEnumerable<string>> sourcesInUse,
    Func<List<Alarm>, Task<List<Alarm>>> findOrphans)
{
    private const string Summary = "The daemon was restarted during this alarm, and its stream has not come back.";

    // This is also how long the streams get to come back after a start.
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(10);

    public async Task RunAsync(CancellationToken stop)
    {
        bool isFirstRound = true;
        while (!stop.IsCancellationRequested)
        {
            try
            {
                await DeleteUnusedCheckpointsAsync();
                if (!isFirstRound)
                {
                    await ClearOrphanedAlarmsAsync();
                }
            }
            catch (Exception error) when (error is DbException or TimeoutException)
            {
                // The health status shows the cause, and the next round tries again.
            }

            isFirstRound = false;
            await ledger.Clock.PauseAsync(Interval, stop);
        }
    }

    private async Task DeleteUnusedCheckpointsAsync()
    {
        var stored = await ledger.ReadAsync(store => store.Sources());
        var unused = stored.Except(sourcesInUse(stored));
        await ledger.WriteAsync([.. unused.SelectMany(Statement.ForgetSource)]);
    }

    private async Task ClearOrphanedAlarmsAsync()
    {
        var open = await ledger.ReadAsync(store => store.OpenAlarms());
        var ofStreams = open.FindAll(alarm => alarm.Kind != AlarmKind.Network);
        if (ofStreams.Count == 0)
        {
            return;
        }

        foreach (var alarm in await findOrphans(ofStreams))
        {
            var allClear = alarm with { State = AlarmState.Cleared, Summary = Summary };
            ledger.Enter(entry => dispatcher.Take(entry, allClear));
        }
    }
}
