using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Engine.Networks;

/// <summary>When the associator is asked to advance.</summary>
/// <param name="Now">The wall time since any fixed start. Null in a replay, where only data time ends a wait.</param>
/// <param name="IsLast">Whether the input has ended, so that nothing waits any longer, and every alarm writes what it knows.</param>
internal readonly record struct Moment(TimeSpan? Now, bool IsLast = false);

/// <summary>What has come of an advance.</summary>
internal sealed class Advance
{
    /// <summary>The changes of events that wait no longer.</summary>
    public List<Alarm> Associated { get; } = [];

    /// <summary>The changes of network alarms.</summary>
    public List<Alarm> Records { get; } = [];

    /// <summary>The stations that have turned out to have no coordinates, though others have. Each is named once.</summary>
    public List<string> Unplaced { get; } = [];

    /// <summary>The networks whose association has thrown, and that have started afresh.</summary>
    public List<(string Network, Exception Error)> Failures { get; } = [];
}

/// <summary>
/// Turns the events of stations into network alarms. It has no I/O or clock. It takes changes in any order, and acts on them when it is
/// told how far the streams have come.
/// </summary>
/// <param name="rules">A stream belongs to the first that matches it.</param>
/// <param name="profiles">Returns the profiles in force, with their inventory.</param>
internal sealed class Associator(IReadOnlyList<NetworkRule> rules, Func<ProfileSelector> profiles)
{
    /// <summary>How many events are remembered for each network.</summary>
    public const int Memory = 5000;

    // Beyond these, further networks are ignored, and what is known of streams is found out again.
    private const int MostNetworks = 10_000;
    private const int MostStreams = 2_000_000;

    private readonly SortedDictionary<string, Network> _networks = new(StringComparer.Ordinal);
    private readonly Dictionary<string, Network?> _networkOfStream = [];
    private readonly HashSet<string> _namedAsUnplaced = [];

    // The streams whose coordinates have been looked up, and the inventory in which they were.
    private readonly HashSet<string> _lookedUp = [];
    private Inventory? _lookedUpIn;

    /// <summary>Whether a change or an open alarm waits for <see cref="Advance"/>.</summary>
    public bool IsBusy => _networks.Values.Any(network => network.IsBusy);

    /// <summary>Takes up where an earlier run left off. Returns an all-clear for each open alarm whose network has gone.</summary>
    /// <param name="records">The latest change of each recent event and network alarm, the oldest first.</param>
    public List<Alarm> Recall(IReadOnlyList<Alarm> records)
    {
        // The events come first, because they bring their networks into being.
        var events = records.Where(record => record.Kind == AlarmKind.Event).ToLookup(NetworkOf);
        var ofNetworks = records.Where(record => record.Kind == AlarmKind.Network);
        var alarms = ofNetworks.ToLookup(record => _networks.GetValueOrDefault(record.Stream));
        foreach (var network in _networks.Values)
        {
            network.Recall(events[network].Concat(alarms[network]));
        }

        var unfollowed = alarms[null].Where(record => record.State != AlarmState.Cleared);
        return [.. unfollowed.Select(open => open with { State = AlarmState.Cleared, Summary = NetworkSummary.Unfollowed })];
    }

    /// <summary>Takes a change of any alarm. Returns whether it is an event of a network, and now waits to be associated.</summary>
    public bool Add(Alarm change, TimeSpan now = default)
    {
        var network = NetworkOf(change);
        network?.Add(change, now);
        return network is not null;
    }

    /// <summary>The change, with the id of the network alarm that its event belongs to as far as is known.</summary>
    public Alarm Marked(Alarm change) => NetworkOf(change)?.AlarmOf(change) is { } id ? change with { Network = id } : change;

    /// <summary>Whether enough stations have triggered around an event that a network alarm may come of it.</summary>
    public bool IsCrowdedAround(Alarm change) => NetworkOf(change)?.IsCrowdedAround(change.Onset) ?? false;

    /// <summary>Associates the changes that the streams have passed or whose wait is over, and follows the open alarms.</summary>
    /// <param name="progress">The changes before it must all have been added.</param>
    /// <param name="moment">When this happens.</param>
    public Advance Advance(Progress progress, Moment moment)
    {
        var outcome = new Advance();
        foreach (var network in _networks.Values)
        {
            network.Streams.Clear();
        }

        foreach (var stream in progress.Streams)
        {
            if (NetworkOf(stream.Stream) is { } network)
            {
                network.Streams[stream.Stream] = stream;
                NoteIfUnplaced(stream, outcome);
            }
        }

        foreach (var network in _networks.Values)
        {
            try
            {
                network.Advance(progress.OthersReached, moment, outcome);
            }
            catch (Exception error)
            {
                // Its state can no longer be trusted, but the other networks and every stream's own alarms go on.
                outcome.Failures.Add((network.Name, error));
                outcome.Records.AddRange(network.StartAfresh());
            }
        }

        return outcome;
    }

    /// <summary>A sensor belongs where its channels do, so that patterns which were written for channels hold for it too.</summary>
    private Network? NetworkOf(Alarm change) => change.Kind == AlarmKind.Event
        ? change.Channels().Append(change.Stream).Select(NetworkOf).FirstOrDefault(network => network is not null)
        : null;

    private Network? NetworkOf(string stream)
    {
        if (_networkOfStream.TryGetValue(stream, out var network))
        {
            return network;
        }

        var rule = rules.FirstOrDefault(each => each.NetworkOf(stream) is not null);
        if (rule?.NetworkOf(stream) is { } name && !_networks.TryGetValue(name, out network) && _networks.Count < MostNetworks)
        {
            network = new Network(name, rule, profiles);
            _networks[name] = network;
        }

        if (_networkOfStream.Count == MostStreams)
        {
            _networkOfStream.Clear();
            _lookedUp.Clear();
            _namedAsUnplaced.Clear();
        }

        _networkOfStream[stream] = network;
        return network;
    }

    private void NoteIfUnplaced(StreamReach stream, Advance outcome)
    {
        var inventory = profiles().Inventory;
        if (inventory != _lookedUpIn)
        {
            _lookedUp.Clear();
            _lookedUpIn = inventory;
        }

        if (inventory.Sites.Count > 0 && _lookedUp.Add(stream.Stream) && inventory.SiteOf(stream.Stream, stream.Reached) is null)
        {
            string station = StationName.Of(stream.Stream);
            if (_namedAsUnplaced.Add(station))
            {
                outcome.Unplaced.Add(station);
            }
        }
    }
}
