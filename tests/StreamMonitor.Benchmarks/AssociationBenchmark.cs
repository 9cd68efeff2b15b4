using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Tests.Support;

namespace StreamMonitor.Benchmarks;

/// <summary>
/// The cost of association as a network grows. Synthetic stations cover a square of 300 km. In ten minutes they record two earthquakes,
/// and chance onsets at the usual budget. The associator advances once for each second of data, as it does in a replay.
/// </summary>
internal static class AssociationBenchmark
{
    private const double SideKm = 300;
    private const double Seconds = 600;

    private static readonly int[] Sizes = [100, 300, 1000];
    private static readonly Shock[] Shocks = [new(100, 20, -30, 8), new(400, -60, 45, 15)];

    public static void Run()
    {
        Console.WriteLine("Association of two earthquakes and ten minutes of chance onsets");
        Console.WriteLine("  stations  coordinates        ms  ms a station  against 100 stations");
        foreach (bool hasCoordinates in (bool[])[true, false])
        {
            double[] rates = Race.Rates([.. Sizes.Select(stations => Piece(stations, hasCoordinates))]);
            foreach (var (stations, rate) in Sizes.Zip(rates))
            {
                double milliseconds = 1000 / rate;
                Console.WriteLine(
                    $"  {stations,8}  {hasCoordinates,11}  {milliseconds,8:F1}  {milliseconds / stations,12:F2}  {rates[0] / rate,20:F1}");
            }
        }
    }

    private static Func<long> Piece(int stations, bool hasCoordinates)
    {
        var network = new SyntheticNetwork(stations, spacingKm: SideKm / Math.Sqrt(stations));
        var profile = new MonitorProfile { Inventory = hasCoordinates ? Inventory.Of(network.Sites) : Inventory.Empty };
        var profiles = new ProfileSelector([], profile);
        var rule = NetworkRule.Usual with { Stations = stations / 10, Velocities = SyntheticNetwork.Crust };
        var changes = Shocks.SelectMany(shock => network.Record(shock)).Concat(network.Noise(profile.AlarmsPerDay, Seconds));
        var bySecond = changes.ToLookup(change => (change.Time - SyntheticNetwork.Time(0)) / 1_000_000_000);
        return () =>
        {
            var associator = new Associator([rule], () => profiles);
            var records = new List<Alarm>();
            for (int second = 0; second <= Seconds; second++)
            {
                foreach (var change in bySecond[second])
                {
                    associator.Add(change);
                    associator.Marked(change);
                }

                var progress = new Progress([], OthersReached: SyntheticNetwork.Time(second + 1));
                records.AddRange(associator.Advance(progress, new Moment(Now: null, IsLast: second == Seconds)).Records);
            }

            var answers = Alarm.LatestOfEach(records).Where(last => !last.IsWithdrawn).ToList();
            Race.RequireSame(answers.Count(last => last.Origin is not null), hasCoordinates ? Shocks.Length : 0, tolerance: 0);
            Race.RequireSame(answers.Count, Shocks.Length, tolerance: 0);
            Race.RequireSame(answers.Min(last => last.Statistic), stations, tolerance: 0.01);
            return 1;
        };
    }
}
