using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>An event alarm and its verdict so far.</summary>
internal sealed class OpenEvent(string stream, ModelSet set, Alarm? raised = null, long onsetIndex = 0)
{
    private const int None = -1;

    // A smaller move of the probability is not worth a message.
    private const double NotableMove = 0.1;

    private readonly ReportedMeasures _measures = new();
    private long _onset = raised?.Onset ?? 0;
    private long _onsetIndex = onsetIndex;
    private double _statistic = raised?.Statistic ?? 0;
    private double _threshold = raised?.Threshold ?? 0;
    private int _stagesHeard;
    private bool _isFinal;

    // Indexes of classes. The leader is the likeliest, and the answer is the one that has been decided on, or "unknown".
    private int _leader = None;
    private int _answer = None;
    private double _probability;

    // The summary of the all-clear that waits for the verdict, or empty.
    private string _heldSummary = "";

    public long Onset => _onset;

    /// <summary>The number of the onset's sample in its stream.</summary>
    public long OnsetIndex => _onsetIndex;

    public int StagesHeard => _stagesHeard;

    public bool IsFinal => _isFinal;

    public bool IsOver => _isFinal && _heldSummary.Length > 0;

    private bool IsUnknown => _answer == set.Names.Count;

    /// <summary>Keeps the all-clear until the verdict is final.</summary>
    public void Hold(Alarm cleared)
    {
        _heldSummary = cleared.Summary;
        _statistic = cleared.Statistic;
        _measures.Take(cleared);
    }

    public Alarm WithVerdict(Alarm change)
    {
        _statistic = change.Statistic;
        _measures.Take(change);
        return change with
        {
            Model = _answer == None ? null : set.NameOf(_answer),
            Leading = _leader == None ? null : set.Names[_leader],
            Probability = _leader == None || IsUnknown ? null : _probability,
        };
    }

    /// <summary>Takes the opinions on the phases so far, and adds the changes that they are worth.</summary>
    public void Hear(List<Opinion> opinions, bool isFinal, long time, AlarmChanges changes)
    {
        _stagesHeard = opinions.Count;
        _isFinal = isFinal;
        if (opinions is [.., var latest] && (isFinal || IsNews(latest)))
        {
            changes.Add(Adopt(latest, time));
        }

        if (IsOver)
        {
            changes.Add(Change(AlarmState.Cleared, time, _heldSummary));
        }
    }

    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _onset);
        archive.Value(ref _onsetIndex);
        archive.Finite(ref _statistic);
        archive.Finite(ref _threshold);
        archive.Count(ref _stagesHeard, set.Events!.Stages.Length);
        archive.Value(ref _isFinal);
        archive.Value(ref _leader);
        archive.Value(ref _answer);
        archive.Finite(ref _probability);
        archive.Text(ref _heldSummary);
        if (archive.Version > 1)
        {
            _measures.Transfer(archive);
        }

        archive.Require(_isFinal || _stagesHeard < set.Events.Stages.Length, "the stage of an event");
        archive.Require(_leader >= None && _leader < set.Names.Count && _answer >= None && _answer <= set.Names.Count, "a verdict");
    }

    private bool IsNews(Opinion opinion) =>
        _leader == None || (opinion.Answer() ?? None) != _answer || Math.Abs(opinion.Probabilities[_leader] - _probability) >= NotableMove;

    /// <summary>Makes an opinion the verdict so far, and returns the update that says so.</summary>
    private Alarm Adopt(Opinion opinion, long time)
    {
        const int Decimals = 4;
        _leader = opinion.Leader;
        _answer = opinion.Answer() ?? None;
        _probability = opinion.Probability;

        var classes = set.Names.Zip(opinion.Probabilities, (name, probability) => (name, Math.Round(probability, Decimals)));
        return Change(AlarmState.Updated, time, Summary()) with { Probabilities = new ClassProbabilities([.. classes]) };
    }

    private string Summary()
    {
        double seconds = set.Events!.Stages[_stagesHeard - 1] / set.SampleRate ?? 0;
        string opening = $"{(_isFinal ? "Verdict" : "So far")}, on {Wording.Duration(seconds)} of signal:";
        string leader = $"'{set.Names[_leader]}'";
        string probability = Wording.Percent(_probability);
        if (_answer == None)
        {
            return $"{opening} undecided; {leader} leads with {probability}.";
        }

        return IsUnknown
            ? $"{opening} unknown, like none of the trained classes."
            : $"{opening} {leader}, with a probability of {probability}.";
    }

    private Alarm Change(AlarmState state, long time, string summary) => WithVerdict(_measures.AddTo(new Alarm
    {
        Kind = AlarmKind.Event,
        State = state,
        Stream = stream,
        Onset = _onset,
        Time = time,
        Statistic = _statistic,
        Threshold = _threshold,
        Summary = summary,
    }));
}
