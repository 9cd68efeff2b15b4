using System.Data.Common;
using System.Security.Cryptography;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.States;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Pipeline;

/// <summary>How the API and the command ask for an edit of a learnt state. <see cref="StateEditor"/> is the other end.</summary>
internal static class EditRequests
{
    private const int IdDigits = 16;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>What is wrong with an edit's name, or null. The stream has further rules, such as that names must differ.</summary>
    public static string? ProblemOf(StateEdit edit)
    {
        if (edit.Name is not { } name)
        {
            return null;
        }

        // This also keeps out the NUL, which PostgreSQL cannot hold.
        string? problem = name.Any(char.IsControl) ? "may have no control characters" : ModelSet.NameProblem(name);
        return problem is null ? null : $"the name {problem}";
    }

    /// <summary>Stores an edit that has no <see cref="ProblemOf"/>. It comes back refused if too many are waiting.</summary>
    public static QueuedEdit Submit(AlarmStore store, string stream, StateEdit edit, long now)
    {
        var queued = new QueuedEdit(RandomNumberGenerator.GetHexString(IdDigits, lowercase: true), stream, edit, now);
        if (store.TryAddEdit(queued))
        {
            return queued;
        }

        return queued with { Outcome = EditOutcome.Refused, Reason = $"{StateEditRows.MostWaiting} edits are waiting already." };
    }

    /// <summary>Returns the edit with its outcome, or still waiting if none can be read in time.</summary>
    /// <param name="queued">From <see cref="Submit"/>.</param>
    /// <param name="find">Reads an edit from the store, by its id.</param>
    /// <param name="limit">How long to wait.</param>
    /// <param name="clock">Measures the wait.</param>
    /// <param name="stop">Ends the wait early.</param>
    public static async Task<QueuedEdit> AwaitOutcomeAsync(
        QueuedEdit queued, Func<string, Task<QueuedEdit?>> find, TimeSpan limit, TimeProvider clock, CancellationToken stop)
    {
        long began = clock.GetTimestamp();
        while (queued.Outcome == EditOutcome.Waiting && clock.GetElapsedTime(began) < limit && !stop.IsCancellationRequested)
        {
            await clock.PauseAsync(PollInterval, stop);
            try
            {
                queued = await find(queued.Id) ?? queued;
            }
            catch (Exception error) when (error is DbException or TimeoutException)
            {
                // The edit is stored and may yet be applied, so to report a failure would be untrue.
            }
        }

        return queued;
    }
}
