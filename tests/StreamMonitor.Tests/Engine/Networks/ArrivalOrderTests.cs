using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Tests.Engine.Networks;

/// <summary>Properties over synthetic swarms with chance onsets, in which one station has no coordinates.</summary>
public sealed class ArrivalOrderTests
{
    public static TheoryData<int, bool> Cases => new MatrixTheoryData<int, bool>([1, 2, 3, 4], [true, false]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void AnyOrderWithNoWait_EndsWithTheAnswersOfOneSolutionOfAllEvents(int seed, bool hasCoordinates)
    {
        var (inventory, changes) = Swarm(seed, hasCoordinates);
        var atOnce = new Association(NetworkRun.Rule, () => new NetworkRun(inventory).Profiles);
        changes.ForEach(change => atOnce.Add(change));
        var groups = atOnce.Solve().Added.OrderBy(group => group.Picks[0].Reading.Time);
        var profiles = new NetworkRun(inventory).Profiles;
        var expected = groups.Select(group => Findings.Of(group, NetworkRun.Rule, profiles).WrittenInto(changes[0])).ToList();

        var run = new NetworkRun(inventory);
        foreach (var change in Shuffled(changes, new Random(seed)))
        {
            run.Add(change);
            run.Advance(new Moment(TimeSpan.Zero));
        }

        Assert.InRange(expected.Count, 3, 20);
        Assert.Equal(hasCoordinates, expected.Exists(record => record.Magnitude is not null));
        Assert.Equal(expected.Select(NetworkRun.Essence), run.Finish().Select(NetworkRun.Essence));
        Assert.Equal(expected.Select(NetworkRun.Essence), new NetworkRun(inventory).Play(changes).Finish().Select(NetworkRun.Essence));
        Assert.Distinct(run.Records.Select(record => record.ChangeId()));
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void AnyOrderWithinTheWait_GivesTheSameIds(int seed, bool hasCoordinates)
    {
        var (inventory, changes) = Swarm(seed, hasCoordinates);
        IEnumerable<string> Ids(int order)
        {
            var run = new NetworkRun(inventory);
            run.Reach(0, changes.SelectMany(change => change.Channels()));
            foreach (var change in Shuffled(changes, new Random(order)))
            {
                run.Add(change);
                run.Reach(NetworkRun.Seconds(change.Time), change.Channels());
                run.Advance(new Moment(TimeSpan.Zero));
            }

            return run.Finish().Select(answer => answer.Id);
        }

        Assert.Equal(Ids(order: 1), Ids(order: 2));
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void ARestartFromTheStoredRecords_ChangesNoAnswer(int seed, bool hasCoordinates)
    {
        var (inventory, changes) = Swarm(seed, hasCoordinates);
        var expected = new NetworkRun(inventory).Play(changes).Finish();

        // Just after an alarm has been raised.
        int cut = changes.FindIndex(change => change.Time > expected[1].Picks[^1].Onset);
        var first = new NetworkRun(inventory).Play(changes[..cut]);
        first.Advance(new Moment(Now: null));
        var second = new NetworkRun(inventory);
        second.Records.AddRange(first.Records);
        second.Associator.Recall([.. Alarm.LatestOfEach(changes[..cut].Concat(first.Records)).Select(NetworkRun.Stored)]);

        var answers = second.Play(changes[cut..]).Finish();
        Assert.Equal(expected.Select(NetworkRun.Essence), answers.Select(NetworkRun.Essence));
        Assert.Equal(expected.Select(answer => answer.Id), answers.Select(answer => answer.Id));
    }

    /// <summary>Eight earthquakes in ten minutes, each missed by some stations. The changes are in time order.</summary>
    private static (Inventory Inventory, List<Alarm> Changes) Swarm(int seed, bool hasCoordinates)
    {
        var network = new SyntheticNetwork(stations: 8, seed: seed);
        var random = new Random(seed);
        var changes = network.Noise(perDay: 500, seconds: 600);
        for (int i = 0; i < 8; i++)
        {
            var shock = new Shock(600 * random.NextDouble(), random.Next(-15, 15), random.Next(-15, 15), random.Next(2, 20));
            var stations = network.Record(shock, errorSeconds: 0.2).GroupBy(change => change.Stream);
            changes.AddRange(stations.Where(_ => random.NextDouble() < 0.8).SelectMany(station => station));
        }

        var inventory = hasCoordinates ? Inventory.Of(network.Sites.Skip(1)) : Inventory.Empty;
        return (inventory, [.. changes.OrderBy(change => change.Time)]);
    }

    /// <summary>Interleaves the streams in runs of random length. Each keeps its own order.</summary>
    private static IEnumerable<Alarm> Shuffled(List<Alarm> changes, Random random)
    {
        var streams = changes.GroupBy(change => change.Stream).Select(stream => new Queue<Alarm>(stream)).ToList();
        while (streams.Count > 0)
        {
            var stream = streams[random.Next(streams.Count)];
            for (int run = random.Next(1, 12); run > 0 && stream.TryDequeue(out var change); run--)
            {
                yield return change;
            }

            streams.RemoveAll(each => each.Count == 0);
        }
    }
}
