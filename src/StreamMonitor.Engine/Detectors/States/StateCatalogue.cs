using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.States;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>The states that a stream knows, the one that reigns, and the rules by which operators may change them.</summary>
internal sealed partial class StateCatalogue
{
    /// <summary>The most models in the states that operators have named, marked or merged. The normal state counts as one.</summary>
    public const int MostKeptModels = 32;

    private const int MostOtherStates = 7;
    private const int LongestName = 100;

    // In order of their numbers, so the normal state is the first.
    private readonly List<KnownState> _states = [];
    private int _lastNumber;

    public IReadOnlyList<KnownState> States => _states;

    /// <summary>Null until the normal state stands.</summary>
    public KnownState? Reigning { get; set; }

    public KnownState Normal => _states[0];

    /// <summary>Adds a state under the next number. If that makes too many, the one that has gone unseen for longest is dropped.</summary>
    public KnownState Add(StateModel model, long firstSeen)
    {
        while (_states.Count(state => !state.IsKept) >= MostOtherStates)
        {
            var droppable = _states.Where(state => !state.IsKept && state != Reigning);
            _states.Remove(droppable.OrderBy(state => state.LastSeen).First());
        }

        _lastNumber++;
        var added = new KnownState(_lastNumber, model, firstSeen);
        _states.Add(added);
        return added;
    }

    /// <summary>Makes an operator's change. If the reigning state goes, the one that it joins reigns, or else the normal one.</summary>
    /// <exception cref="StateEditException">The change cannot be made.</exception>
    public void Apply(StateEdit edit)
    {
        var state = Find(edit.State);
        switch (edit.Action)
        {
            case StateAction.Rename:
                Rename(state, edit.Name?.Trim() ?? "");
                break;
            case StateAction.Merge:
                Merge(state, Find(edit.Into ?? throw new StateEditException("Say which state to merge it into.")));
                break;
            case StateAction.Forget:
                RefuseForNormal(state, "forgotten. If the stream has a new normal state, merge that one into it");
                Remove(state, successor: Normal);
                break;
            case StateAction.MarkNormal:
                RequireRoomToKeep(state);
                state.IsNormal = true;
                break;
            case StateAction.MarkAbnormal:
                RefuseForNormal(state, "made to raise alarms");
                state.IsNormal = false;
                break;
            default:
                throw new StateEditException("That is not something that can be done to a state.");
        }
    }

    public void Transfer(StateArchive archive)
    {
        int count = _states.Count;
        archive.Count(ref count, 2 * MostKeptModels);
        while (_states.Count < count)
        {
            _states.Add(new KnownState());
        }

        _states.ForEach(state => state.Transfer(archive));
        archive.Count(ref _lastNumber, int.MaxValue / 2);

        int reigning = Reigning is null ? 0 : _states.IndexOf(Reigning);
        archive.Count(ref reigning, Math.Max(0, count - 1));
        if (archive.IsRestoring)
        {
            Reigning = _states.ElementAtOrDefault(reigning);
            archive.Require(IsConsistent(), "the list of states");
        }
    }

    [GeneratedRegex("^state [0-9]+$", RegexOptions.IgnoreCase)]
    private static partial Regex DefaultNames();

    private static void RefuseForNormal(KnownState state, string what)
    {
        if (state.Number == LearntState.NormalNumber)
        {
            throw new StateEditException($"'{state.Name}' is the stream's normal state, and cannot be {what}.");
        }
    }

    private bool IsConsistent()
    {
        if (_states.Count == 0)
        {
            return _lastNumber == 0;
        }

        bool isAscending = _states.Zip(_states.Skip(1)).All(pair => pair.First.Number < pair.Second.Number);
        bool hasNormal = Normal is { Number: LearntState.NormalNumber, IsNormal: true };
        bool hasNames = _states.All(state => NameProblem(state, state.Name) is null);
        return isAscending && hasNormal && hasNames && _states[^1].Number <= _lastNumber;
    }

    private KnownState Find(int number) =>
        _states.Find(state => state.Number == number)
        ?? throw new StateEditException(FormattableString.Invariant($"The stream has no state {number}."));

    private void Rename(KnownState state, string name)
    {
        if (NameProblem(state, name) is { } problem)
        {
            throw new StateEditException(problem);
        }

        RequireRoomToKeep(state);
        state.Name = name;
    }

    private string? NameProblem(KnownState state, string name)
    {
        bool IsSame(string other) => string.Equals(name, other, StringComparison.OrdinalIgnoreCase);

        if (string.IsNullOrWhiteSpace(name) || name.Length > LongestName)
        {
            return $"A name must have 1 to {LongestName} characters.";
        }

        // A half of a surrogate pair is enumerated as the replacement character.
        if (name.Any(char.IsControl) || name.EnumerateRunes().Contains(Rune.ReplacementChar))
        {
            return "A name must be one line of text, with no control characters.";
        }

        if (int.TryParse(name, CultureInfo.InvariantCulture, out _))
        {
            return "A name cannot be a whole number, because that would be taken for the number of a state.";
        }

        if (IsSame(ModelSet.UnknownName) || (DefaultNames().IsMatch(name) && !IsSame(KnownState.DefaultName(state.Number))))
        {
            return $"The name '{name}' is reserved.";
        }

        return _states.Exists(other => other != state && IsSame(other.Name))
            ? $"Another state is called '{name}'. If they are the same, merge them."
            : null;
    }

    private void Merge(KnownState state, KnownState into)
    {
        if (state == into)
        {
            throw new StateEditException("A state cannot be merged into itself.");
        }

        RefuseForNormal(state, $"merged into another. Merge '{into.Name}' into it instead");
        RequireRoomToKeep(state, into);
        into.Absorb(state);
        Remove(state, successor: into);
    }

    private void Remove(KnownState state, KnownState successor)
    {
        _states.Remove(state);
        if (Reigning == state)
        {
            Reigning = successor;
        }
    }

    private void RequireRoomToKeep(params KnownState[] edited)
    {
        var kept = _states.Where(state => state.IsKept || edited.Contains(state));
        if (kept.Sum(state => state.Models.Count) > MostKeptModels)
        {
            throw new StateEditException($"A stream keeps at most {MostKeptModels} named, marked or merged states. Forget one first.");
        }
    }
}
