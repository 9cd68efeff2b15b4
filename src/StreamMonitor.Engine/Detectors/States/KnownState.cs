using StreamMonitor.Engine.States;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>One of a stream's states: its models, its history, and what operators have said of it.</summary>
internal sealed class KnownState
{
    private readonly List<StateModel> _models = [];
    private int _number;
    private string _name = "";
    private bool _isNormal;
    private long _firstSeen;
    private long _lastSeen;
    private long _hops;
    private long _visits;

    /// <summary>A blank, to restore into.</summary>
    public KnownState()
    {
    }

    public KnownState(int number, StateModel model, long firstSeen)
    {
        _number = number;
        _name = DefaultName(number);
        _isNormal = number == LearntState.NormalNumber;
        _firstSeen = firstSeen;
        _lastSeen = firstSeen;
        _models.Add(model);
    }

    public int Number => _number;

    public string Name { get => _name; set => _name = value; }

    public bool IsNormal { get => _isNormal; set => _isNormal = value; }

    /// <summary>Its own model, and then those of the states that were merged into it.</summary>
    public IReadOnlyList<StateModel> Models => _models;

    public long FirstSeen => _firstSeen;

    public long LastSeen => _lastSeen;

    /// <summary>How many hops the stream has spent in it.</summary>
    public long Hops => _hops;

    public long Visits => _visits;

    /// <summary>Whether an operator has put work into it. It is then never dropped to make room for another.</summary>
    public bool IsKept => _isNormal || _models.Count > 1 || _name != DefaultName(_number);

    /// <summary>The evidence that the stream has returned to it.</summary>
    public HopCusum Return { get; } = new();

    /// <summary>Its log-likelihood over the last few hops. That is only shown, so it is no part of a snapshot.</summary>
    public double Evidence { get; set; }

    /// <summary>How it differs from the normal state, in words. That never changes, so it is worked out once.</summary>
    public string? Difference { get; set; }

    public static string DefaultName(int number) => FormattableString.Invariant($"state {number}");

    /// <summary>The fit of whichever of its models predicts the hop best.</summary>
    public HopFit Judge(in HopInWindow hop)
    {
        var best = _models[0].Judge(hop);
        for (int i = 1; i < _models.Count; i++)
        {
            var fit = _models[i].Judge(hop);
            if (fit.Score < best.Score)
            {
                best = fit;
            }
        }

        return best;
    }

    /// <summary>The stream has spent so many more hops in it, up to this time.</summary>
    public void Stay(long hops, long time)
    {
        _hops += hops;
        _lastSeen = time;
    }

    /// <inheritdoc cref="StateModel.RaiseHandicap"/>
    public void RaiseHandicap(double handicap) => _models.ForEach(model => model.RaiseHandicap(handicap));

    public void CountVisit() => _visits++;

    /// <summary>The stream left it at an earlier time, so the hops since then were not its own.</summary>
    public void Leave(long hopsSince, long time)
    {
        _hops = Math.Max(0, _hops - hopsSince);
        _lastSeen = time;
    }

    /// <summary>Takes over the models and the history of another state.</summary>
    public void Absorb(KnownState other)
    {
        _models.AddRange(other._models);
        _firstSeen = Math.Min(_firstSeen, other._firstSeen);
        _lastSeen = Math.Max(_lastSeen, other._lastSeen);
        _hops += other._hops;
        _visits += other._visits;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _number);
        archive.Text(ref _name);
        archive.Value(ref _isNormal);
        archive.Value(ref _firstSeen);
        archive.Value(ref _lastSeen);
        archive.Total(ref _hops);
        archive.Total(ref _visits);
        Return.Transfer(archive);

        int models = _models.Count;
        archive.Count(ref models, StateCatalogue.MostKeptModels);
        archive.Require(models > 0, "the number of a state's models");
        while (_models.Count < models)
        {
            _models.Add(new StateModel());
        }

        _models.ForEach(model => model.Transfer(archive));
    }
}
