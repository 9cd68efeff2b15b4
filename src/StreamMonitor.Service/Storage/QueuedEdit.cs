using System.Text.Json;
using StreamMonitor.Engine.States;

namespace StreamMonitor.Service.Storage;

/// <summary>What has become of an edit of a learnt state.</summary>
internal enum EditOutcome
{
    /// <summary>It is stored, and the daemon has not yet answered.</summary>
    Waiting,

    /// <summary>The daemon has made it.</summary>
    Applied,

    /// <summary>Nothing has changed, and nothing will.</summary>
    Refused,
}

/// <summary>An operator's edit of a learnt state, as the store holds it.</summary>
/// <param name="Id">Tells it from every other.</param>
/// <param name="Stream">The id of the stream that has the state.</param>
/// <param name="Edit">What was asked for.</param>
/// <param name="Requested">Wall time, in nanoseconds since 1970.</param>
/// <param name="Outcome">What has become of it.</param>
/// <param name="Reason">Why it was refused, or null.</param>
internal sealed record QueuedEdit(
    string Id, string Stream, StateEdit Edit, long Requested, EditOutcome Outcome = EditOutcome.Waiting, string? Reason = null);

/// <summary>The names of the actions and outcomes of edits, as the store, the API and the commands spell them.</summary>
internal static class EditNames
{
    public static string Name(this EditOutcome outcome) => JsonNamingPolicy.CamelCase.ConvertName(outcome.ToString());

    public static string Name(this StateAction action) => JsonNamingPolicy.CamelCase.ConvertName(action.ToString());

    /// <summary>The edit in a few words, for the log and the terminal. A new name in it is still the user's text.</summary>
    public static string Describe(this StateEdit edit) => edit.Action switch
    {
        StateAction.Rename => $"rename state {edit.State} to '{edit.Name}'",
        StateAction.Merge => $"merge state {edit.State} into state {edit.Into}",
        StateAction.Forget => $"forget state {edit.State}",
        StateAction.MarkNormal => $"mark state {edit.State} as normal",
        _ => $"let state {edit.State} raise alarms",
    };
}
