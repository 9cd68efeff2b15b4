using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.States;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.States;

/// <summary>What <c>states</c> prints. Its JSON has the fields that the API has.</summary>
internal sealed class StatesReport(Terminal terminal, bool json)
{
    // A terminal gets the spectra as the mean power in each of a few equal bands, taken over enough points to catch a narrow peak.
    private const int Bands = 10;
    private const int PointsInBand = 100;

    public void PrintAll(IEnumerable<KnownStates> streams)
    {
        var table = NewTable();
        int learnt = 0;
        int warmingUp = 0;
        foreach (var known in streams.Where(known => known.Learnt.Learns))
        {
            AddRows(table, known);
            if (known.Learnt.States.Count > 0)
            {
                learnt++;
            }
            else
            {
                warmingUp++;
            }
        }

        table.Finish();
        terminal.Note($"{table.Count} state(s) of {learnt} stream(s), and {warmingUp} stream(s) warming up, as of their latest snapshots");
    }

    public void PrintOne(KnownStates known)
    {
        var table = NewTable();
        AddRows(table, known);
        table.Finish();
        if (known.Learnt.Absence is { } absence)
        {
            terminal.Note(absence);
        }
        else if (!json)
        {
            PrintSpectra(known.Learnt.States);
        }

        terminal.Note($"as of the stream's latest snapshot, whose data ends at {known.AsOf}");
    }

    /// <summary>Says so if some of the edits are waiting, because what was listed or exported does not include them.</summary>
    public void NoteWaiting(List<QueuedEdit> edits)
    {
        int waiting = edits.Count(queued => queued.Outcome == EditOutcome.Waiting);
        if (waiting > 0)
        {
            terminal.Note($"{waiting} edit(s) are waiting for the daemon, and are not included; see 'streammon states edits'");
        }
    }

    public void PrintEdits(List<QueuedEdit> edits)
    {
        var table = new ResultTable(terminal, json, "Requested", "Stream", "Edit", "Outcome", "Reason");
        foreach (var queued in edits)
        {
            string requested = DataTime.Format(queued.Requested, decimals: 3);
            var line = ToJson(EditView.Of(queued));
            table.Add(line, requested, queued.Stream, queued.Edit.Describe(), queued.Outcome.Name(), queued.Reason ?? "");
        }

        table.Finish();
        terminal.Note($"{edits.Count} edit(s)");
    }

    public void PrintOutcome(QueuedEdit queued)
    {
        string what = $"{queued.Edit.Describe()} on {queued.Stream}";
        if (json)
        {
            terminal.WriteJson(ToJson(EditView.Of(queued)));
        }
        else if (queued.Outcome != EditOutcome.Refused)
        {
            terminal.Output.WriteLine(DisplayText.Escape($"{queued.Outcome.Name()}: {what}"));
        }

        if (queued.Outcome == EditOutcome.Refused)
        {
            terminal.Fail(DisplayText.Escape($"refused: {what}. {queued.Reason}"));
        }
        else if (queued.Outcome == EditOutcome.Waiting)
        {
            terminal.Note("the edit is stored, and the daemon will apply or refuse it when it runs; 'streammon states edits' tells which");
        }
    }

    private static JsonObject ToJson<T>(T view) => JsonSerializer.SerializeToNode(view, JsonSerializerOptions.Web)!.AsObject();

    private static double[] BandPowers(LearntState state)
    {
        var (_, density) = state.Spectrum(Bands * PointsInBand);
        return [.. density.Chunk(PointsInBand).Select(band => band.Average())];
    }

    private ResultTable NewTable() => new(
        terminal, json, "Stream", "State", "Name", "Alarms", "Last seen", "First seen", "Total time", "Visits", "Difference");

    private void AddRows(ResultTable table, KnownStates known)
    {
        foreach (var state in known.Learnt.States)
        {
            // A table has no use for the JSON, whose spectrum is most of the work.
            var line = json ? ToJson(StateView.Of(state)) : [];
            line.Insert(0, "stream", known.Stream);
            line.Insert(1, "asOf", known.AsOf);
            table.Add(
                line,
                known.Stream,
                state.Number,
                state.Name,
                state.IsNormal ? "no" : "yes",
                state.IsReigning ? "now" : DataTime.Format(state.LastSeen, decimals: 3),
                DataTime.Format(state.FirstSeen, decimals: 3),
                Wording.Duration(state.Seconds),
                state.Visits,
                state.Difference ?? "");
        }
    }

    /// <summary>The normal state's power in each band, and beside it each other state's, in decibels above that.</summary>
    private void PrintSpectra(IReadOnlyList<LearntState> states)
    {
        double[] normal = BandPowers(states[0]);
        double[][] others = [.. states.Skip(1).Select(BandPowers)];
        double bandHz = states[0].SampleRate / 2 / Bands;

        object[] Row(int band)
        {
            string range = $"{Wording.Number(band * bandHz, digits: 4)} to {Wording.Number((band + 1) * bandHz, digits: 4)}";
            var decibels = others.Select(powers => 10 * Math.Log10(powers[band] / normal[band]));
            var differences = decibels.Select(value => value.ToString("+0.0;-0.0;0.0", CultureInfo.InvariantCulture));
            return [range, normal[band].ToString("G3", CultureInfo.InvariantCulture), .. differences];
        }

        string[] headers = ["Hz", $"{states[0].Name} (power per Hz)", .. states.Skip(1).Select(state => $"{state.Name} (dB above it)")];
        terminal.Output.WriteLine();
        ResultTable.Print(terminal, headers, Enumerable.Range(0, Bands).Select(Row));
    }
}
