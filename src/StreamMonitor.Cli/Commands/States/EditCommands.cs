using System.CommandLine;
using StreamMonitor.Cli.Options;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.States;
using StreamMonitor.Service;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Cli.Commands.States;

/// <summary>The subcommands that edit a state. Each puts its edit into the store, and waits a while for the daemon's answer.</summary>
internal sealed class EditCommands(StatesOptions options, Terminal terminal)
{
    // A running daemon answers within a second, unless its workers are far behind.
    private const int DefaultWaitSeconds = 5;
    private const int LongestWaitSeconds = 3600;

    private const string StateHelp = "The state's number, or its name.";

    private readonly TimeProvider _clock = TimeProvider.System;

    public Command[] All() => [Rename(), Merge(), Forget(), Normal()];

    private Command Rename()
    {
        var command = new Command("rename", "Give a state the name that its alarms are to carry.");
        var stream = command.Stream();
        var state = command.Word("STATE", StateHelp);
        var name = command.Word("NAME", "Its new name.");
        return Editing(command, stream, (parsed, known) =>
            new StateEdit(StateAction.Rename, known.NumberOf(parsed.GetRequiredValue(state)), Name: parsed.GetRequiredValue(name)));
    }

    private Command Merge()
    {
        var command = new Command("merge", "Make a state a part of another. This cannot be undone.");
        var stream = command.Stream();
        var state = command.Word("STATE", StateHelp);
        var into = command.Word("INTO", "The number or name of the state that remains.");
        return Editing(command, stream, (parsed, known) => new StateEdit(
            StateAction.Merge, known.NumberOf(parsed.GetRequiredValue(state)), Into: known.NumberOf(parsed.GetRequiredValue(into))));
    }

    private Command Forget()
    {
        var command = new Command("forget", "Drop a state. If the stream returns to it, it is learnt as a new one.");
        var stream = command.Stream();
        var state = command.Word("STATE", StateHelp);
        return Editing(
            command, stream, (parsed, known) => new StateEdit(StateAction.Forget, known.NumberOf(parsed.GetRequiredValue(state))));
    }

    private Command Normal()
    {
        var command = new Command("normal", "Mark a state as normal, so that it raises no alarm.");
        var stream = command.Stream();
        var state = command.Word("STATE", StateHelp);
        var undo = command.Flag("--undo", "Let it raise alarms again.");
        return Editing(command, stream, (parsed, known) =>
        {
            var action = parsed.GetValue(undo) ? StateAction.MarkAbnormal : StateAction.MarkNormal;
            return new StateEdit(action, known.NumberOf(parsed.GetRequiredValue(state)));
        });
    }

    /// <summary>Gives a command <c>--wait</c>, and the action that submits the edit that <paramref name="read"/> makes.</summary>
    private Command Editing(Command command, Argument<string> stream, Func<ParseResult, KnownStates, StateEdit> read)
    {
        var wait = command.Number(
            "--wait",
            "SECONDS",
            $"How long to wait for the daemon's answer. The default is {DefaultWaitSeconds}.",
            seconds => seconds is >= 0 and <= LongestWaitSeconds,
            $"from 0 to {LongestWaitSeconds}");
        command.SetAction(async (parsed, stop) =>
        {
            using var store = options.OpenStore(parsed);
            var known = KnownStates.Read(store, parsed.GetRequiredValue(stream));
            var queued = Submit(store, known, read(parsed, known));

            var limit = TimeSpan.FromSeconds(parsed.GetValue(wait) ?? DefaultWaitSeconds);
            var answered = await EditRequests.AwaitOutcomeAsync(queued, id => Task.FromResult(store.FindEdit(id)), limit, _clock, stop);
            new StatesReport(terminal, parsed.GetValue(options.Json)).PrintOutcome(answered);
        });
        return command;
    }

    private QueuedEdit Submit(AlarmStore store, KnownStates known, StateEdit edit)
    {
        if (EditRequests.ProblemOf(edit) is { } problem)
        {
            throw new UsageException(problem);
        }

        // Every state after the first is stored with its first alarm. So once the snapshot has states, one that it lacks does not exist.
        if (known.Learnt.States.Count > 0 && known.Learnt.Lacks(edit) is { } lack)
        {
            throw new InvalidDataException($"{known.Stream}: {lack}");
        }

        return EditRequests.Submit(store, known.Stream, edit, _clock.DataTimeNow());
    }
}
