using System.Diagnostics;
using Spectre.Console;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Sensors;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Replay;

/// <summary>Prints alarm changes as they come, the progress in between on a terminal, and a tally at the end.</summary>
internal sealed class ReplayReport(Terminal terminal, bool json)
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(250);

    private readonly SortedDictionary<AlarmKind, int> _raised = [];
    private readonly Stopwatch _sinceProgress = Stopwatch.StartNew();
    private readonly WarmUpNotes _warmUps = new(terminal);
    private readonly HashSet<string> _unplaced = [];
    private long _samples;
    private bool _hasRefused;

    public long Streams { get; private set; }

    public void Write(IReadOnlyList<Alarm> changes, string? file)
    {
        foreach (var alarm in changes)
        {
            if (alarm.State == AlarmState.Raised)
            {
                _raised[alarm.Kind] = _raised.GetValueOrDefault(alarm.Kind) + 1;
            }

            if (json)
            {
                var line = alarm.ToJson();
                if (file is not null)
                {
                    line["file"] = file;
                }

                terminal.WriteJson(line);
            }
            else
            {
                WriteForPeople(alarm, file);
            }
        }
    }

    /// <summary>Counts a block. The progress is a line and not a bar, because a pipe or a table has no known length.</summary>
    public void Progress(SampleBlock block)
    {
        _samples += block.Count;
        if (terminal.IsInteractive && !json && _sinceProgress.Elapsed > ProgressInterval)
        {
            terminal.Output.Write($"{Terminal.EraseLine}{_samples:N0} samples, at {DataTime.Format(block.Start, decimals: 3)}");
            _sinceProgress.Restart();
        }
    }

    /// <summary>Names a station without coordinates once, however many files it is in.</summary>
    public void NoteUnplaced(string station)
    {
        if (_unplaced.Add(station))
        {
            terminal.Note($"{DisplayText.Escape(station)}: it has no coordinates, so it counts for coincidence and not for locations");
        }
    }

    public void Refuse(string stream, int maxStreams)
    {
        if (!_hasRefused)
        {
            _hasRefused = true;
            terminal.Fail($"stream {DisplayText.Escape(stream)} and any further ones are refused: Monitor:MaxStreams is {maxStreams}");
        }
    }

    public void EndStream(StreamProcessor processor)
    {
        Streams++;
        if (processor.ModelRefusal is { } refusal)
        {
            terminal.Fail($"{processor.Stream}: monitored without models, because {refusal}");
        }

        if (processor.Remarks() is { } remarks)
        {
            terminal.Note($"{processor.Stream}: {remarks}");
        }

        _warmUps.Add(processor);
    }

    public void EndSensor(SensorProcessor sensor)
    {
        if (sensor.Remarks() is { } remarks)
        {
            terminal.Note($"{sensor.Sensor}: {remarks}");
        }
    }

    public void Finish()
    {
        _warmUps.Finish();
        if (!json && Streams > 0)
        {
            var counts = _raised.Select(kind => $"{kind.Value} {kind.Key.Name()}");
            string alarms = _raised.Count == 0 ? "none" : string.Join(", ", counts);
            string erase = terminal.IsInteractive ? Terminal.EraseLine : "";
            terminal.Output.WriteLine($"{erase}{_samples:N0} samples of {Streams} stream(s). Alarms raised: {alarms}.");
        }
    }

    private void WriteForPeople(Alarm alarm, string? file)
    {
        // A new alarm is listed at its onset, which is what an operator looks for, and a later change at its own time.
        string time = DataTime.Format(alarm.State == AlarmState.Raised ? alarm.Onset : alarm.Time, decimals: 3);
        string change = $"{alarm.Kind.Name(),-12} {alarm.State.Name(),-7}";
        string origin = file is null ? "" : $"{file}  ";
        string text = DisplayText.Escape($"{origin}{alarm.Stream}  {alarm.Summary}");
        if (!terminal.IsInteractive)
        {
            terminal.Output.WriteLine($"{time}  {change}  {text}");
            return;
        }

        terminal.Output.Write($"{Terminal.EraseLine}{time}  ");
        var colour = alarm.State switch
        {
            AlarmState.Raised => Color.Red,
            AlarmState.Updated => Color.Yellow,
            _ => Color.Green,
        };
        AnsiConsole.Write(new Text(change, new Style(colour)));
        terminal.Output.WriteLine($"  {text}");
    }
}
