using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;

namespace StreamMonitor.Cli.Commands.Replay;

/// <summary>Says which recordings were too short for a detector, so that nobody takes the absence of alarms for a finding.</summary>
internal sealed class WarmUpNotes(Terminal terminal)
{
    // An archive of short records would otherwise bury its alarms in notes.
    private const int MostNamed = 3;

    private int _streams;
    private double _longestUnnamed;

    /// <summary>Takes a stream whose recording has ended.</summary>
    public void Add(StreamProcessor processor)
    {
        double? events = processor.WarmUpSeconds(AlarmKind.Event);
        double? states = processor.WarmUpSeconds(AlarmKind.Regime);
        if (events is null && states is null)
        {
            return;
        }

        _streams++;
        if (_streams > MostNamed)
        {
            _longestUnnamed = Math.Max(_longestUnnamed, Math.Max(events ?? 0, states ?? 0));
            return;
        }

        string?[] needs = [Need(events, "to detect events"), Need(states, "to learn its normal state")];
        string needed = string.Join(", and ", needs.OfType<string>());
        string obstacle = processor.Views().Any(view => view.IsWarmUpStalled) ? ", but its gaps come too often to learn from it" : "";
        terminal.Note($"{processor.Stream}: the recording ends within the warm-up; it needs at least {needed}{obstacle}");
    }

    public void Finish()
    {
        int unnamed = _streams - MostNamed;
        if (unnamed > 0)
        {
            string longest = Wording.Duration(_longestUnnamed);
            terminal.Note($"{unnamed} more stream(s) end within the warm-up; the furthest from its end needs at least {longest} more");
        }
    }

    private static string? Need(double? seconds, string purpose) =>
        seconds is { } needed ? $"{Wording.Duration(needed)} more {purpose}" : null;
}
