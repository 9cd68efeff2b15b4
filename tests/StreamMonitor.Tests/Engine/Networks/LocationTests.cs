using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Stations;
using static StreamMonitor.Tests.Support.SyntheticNetwork;

namespace StreamMonitor.Tests.Engine.Networks;

public sealed class LocationTests
{
    private readonly SyntheticNetwork _network = new(stations: 9);

    private Inventory AllSites => Inventory.Of(_network.Sites);

    [Theory]
    [InlineData(2, -3, 7, 2.1)]
    [InlineData(-9, 11, 22, -0.4)]
    [InlineData(22, 4, 5, 4)]
    [InlineData(2, -3, 38, 3)]
    public void AnEarthquake_IsOneAlarmWithItsOriginPhasesAndMagnitude(double east, double north, double depth, double magnitude)
    {
        var shock = new Shock(100, east, north, depth, magnitude);
        var run = new NetworkRun(AllSites).Play(_network.Record(shock));
        var answer = Assert.Single(run.Finish());

        AssertAt(shock, answer, toleranceKm: 1.5);
        Assert.Equal(magnitude, answer.Magnitude!.Value, 0.05);
        Assert.Equal((9, AlarmState.Cleared), (answer.Statistic, answer.State));
        Assert.All(answer.Picks.GroupBy(pick => pick.Stream, pick => pick.Phase), phases => Assert.Equal([Phase.P, Phase.S], phases));
        Assert.Single(run.Records.DistinctBy(record => record.Id));
    }

    [Fact]
    public void TheSummary_GivesTheSizeAndThePlaceFromTheNearestStation()
    {
        var middle = _network.Sites[4];
        var shock = new Shock(100, (middle.Longitude * KmPerDegree) - 1.5, (middle.Latitude * KmPerDegree) + 1.5, 7, 2.1);
        var answer = Assert.Single(new NetworkRun(AllSites).Play(_network.Record(shock, errorSeconds: 0)).Finish());
        Assert.Equal("M 2.1, 2 km NW of XX.S4, 7 km deep, on 9 stations; all are quiet again.", answer.Summary);
    }

    [Fact]
    public void TwoEarthquakesWhoseWavesOverlap_AreToldApartAmongChanceOnsets()
    {
        var wide = new SyntheticNetwork(stations: 16, spacingKm: 15);
        Shock[] shocks = [new(100, -20, -20, 6), new(108, 18, 15, 12, Magnitude: 1)];
        var changes = shocks.SelectMany(shock => wide.Record(shock)).Concat(wide.Noise(perDay: 240, seconds: 300));
        var answers = new NetworkRun(Inventory.Of(wide.Sites), alarmsPerDay: 240).Play(changes).Finish();

        Assert.Equal(2, answers.Count);
        Assert.All(shocks.Zip(answers), pair => AssertAt(pair.First, pair.Second, toleranceKm: 1.5));
    }

    [Fact]
    public void OneWrongPickAndOneWrongAmplitude_MoveNeitherTheOriginNorTheMagnitude()
    {
        var shock = new Shock(100, 2, -3, 7);
        Alarm Spoil(Alarm change) => change.Stream == "XX.S2..HH"
            ? change with { Onset = change.Onset - 700_000_000, WoodAndersonNanometres = 100 * change.WoodAndersonNanometres }
            : change;
        var answer = Assert.Single(new NetworkRun(AllSites).Play(_network.Record(shock).Select(Spoil)).Finish());
        AssertAt(shock, answer, toleranceKm: 1);
        Assert.Equal(shock.Magnitude, answer.Magnitude!.Value, 0.05);
    }

    [Theory]
    [InlineData(6, 12)]
    [InlineData(9, 15)]
    [InlineData(16, 22)]
    public void ASteepPlaneWave_IsOneDistantEarthquakeWithNoOrigin_WhateverSOnsetsItsCodaGives(int stations, double speed)
    {
        var array = new SyntheticNetwork(stations, spacingKm: 17);
        var random = new Random(stations);
        IEnumerable<Alarm> Felt(string station, double seconds)
        {
            var changes = Event($"{station}..BH", seconds, lasts: 20);
            return [changes[0], changes[1] with { SOnset = Time(seconds + 0.3 + (8 * random.NextDouble())) }];
        }

        var felt = array.Sites.SelectMany(site => Felt(site.Station, 100 + (site.Longitude * KmPerDegree / speed)));
        var run = new NetworkRun(Inventory.Of(array.Sites)).Play(felt);
        var answer = Assert.Single(run.Finish());
        Assert.StartsWith($"A distant or deep earthquake: {stations} stations", answer.Summary, StringComparison.Ordinal);
        Assert.All(run.Records, record => Assert.Null(record.Origin));
    }

    [Fact]
    public void AnEarthquakeAsDeepAsItsNetworkIsWide_IsToldFromADistantOneByTheCurvatureOfItsPWave()
    {
        var small = new SyntheticNetwork(stations: 9, spacingKm: 5);
        var changes = small.Record(new Shock(100, 1, 1, 15), errorSeconds: 0.01).Select(change => change with { SOnset = null });
        Assert.NotNull(Assert.Single(new NetworkRun(Inventory.Of(small.Sites)).Play(changes).Finish()).Origin);
    }

    [Fact]
    public void PicksThatScatterBeyondTheTolerance_MakeNoSecondEarthquake()
    {
        var large = new SyntheticNetwork(stations: 64, spacingKm: 20);
        var changes = large.Record(new Shock(100, 3, 4, 8), errorSeconds: 1.2);
        Assert.NotNull(Assert.Single(new NetworkRun(Inventory.Of(large.Sites)).Play(changes).Finish()).Origin);
    }

    [Fact]
    public void AStationWithoutCoordinates_IsNamedOnceAndCountsEvenIfItIsTheFirst()
    {
        var shock = new Shock(100, 2, -3, 7);
        var nearest = _network.Sites.MinBy(site => DistanceKm(site, shock))!;
        var run = new NetworkRun(Inventory.Of(_network.Sites.Except([nearest])), NetworkRun.Rule with { Stations = 9 });
        var answer = Assert.Single(run.Play(_network.Record(shock)).Finish());

        AssertAt(shock, answer, toleranceKm: 1.5);
        Assert.Equal((9, $"{nearest.Station}..HH"), (answer.Statistic, answer.Picks[0].Stream));
        Assert.Equal([nearest.Station], run.Unplaced);
    }

    [Theory]
    [InlineData(24, 100, 1)]
    [InlineData(2400, 999, 0)]
    [InlineData(2400, 1001, 1)]
    public void TooFewPicksForAnOrigin_StillRaiseAnAlarm_IfTheUsualBudgetWouldPassThem(double budget, double statistic, int alarms)
    {
        var changes = Enumerable.Range(0, 3).SelectMany(i => Event($"XX.S{i}..EHZ", 100 + i));
        var run = new NetworkRun(AllSites, alarmsPerDay: budget);
        var answers = run.Play(changes.Select(each => each with { Statistic = statistic })).Finish();
        Assert.Equal(alarms, answers.Count);
        Assert.All(answers, answer => Assert.Null(answer.Origin));
    }

    [Fact]
    public void ADayOfChanceOnsetsAt240ADay_GivesNoAlarm_ThoughCoincidenceAloneGivesSeveral()
    {
        var twelve = new SyntheticNetwork(stations: 12);
        var noise = twelve.Noise(perDay: 240, seconds: 86_400);
        int Alarms(Inventory inventory) =>
            new NetworkRun(inventory, NetworkRun.Rule with { Stations = 4 }, alarmsPerDay: 240).Play(noise).Finish().Count;

        Assert.Equal(0, Alarms(Inventory.Of(twelve.Sites)));
        Assert.InRange(Alarms(Inventory.Empty), 3, 20);
    }

    [Fact]
    public void MetadataThatComesDuringAnEarthquake_LocatesItUnderTheSameId()
    {
        var shock = new Shock(100, 2, -3, 7);
        var changes = _network.Record(shock).ToLookup(change => change.State == AlarmState.Cleared);
        var run = new NetworkRun().Play(changes[false]);
        run.Profiles = run.Profiles.With(profile => profile with { Inventory = AllSites });
        AssertAt(shock, Assert.Single(run.Play(changes[true]).Finish()), toleranceKm: 1.5);
        Assert.Single(run.Records.DistinctBy(record => record.Id));
    }

    private static void AssertAt(Shock shock, Alarm answer, double toleranceKm)
    {
        var origin = Assert.IsType<Origin>(answer.Origin);
        Assert.Equal(shock.East, origin.Longitude * KmPerDegree, toleranceKm);
        Assert.Equal(shock.North, origin.Latitude * KmPerDegree, toleranceKm);
        Assert.Equal(shock.Depth, origin.DepthKm, toleranceKm);
        Assert.Equal(shock.Seconds, NetworkRun.Seconds(origin.Time), 0.2);
    }
}
