using System.Globalization;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Networks.Location;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Networks;

/// <summary>The sentence of a network alarm.</summary>
internal static class NetworkSummary
{
    public const string Withdrawn = "Withdrawn: with the onsets that have come since, its picks are no earthquake of their own.";

    public const string Unfollowed = "The networks' settings have changed during this alarm, so it is no longer followed.";

    public const string Failed = "Association has failed and starts afresh, so this alarm is no longer followed.";

    private static readonly string[] Directions = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

    /// <param name="record">The record, with its state and findings.</param>
    /// <param name="group">Its earthquake.</param>
    public static string Of(Alarm record, Group group)
    {
        string stations = FormattableString.Invariant($"{record.Statistic} stations");
        string ending = Ending(record, group);
        if (record.Origin is { } origin)
        {
            string size = record.Magnitude is { } magnitude ? $"{Wording.Magnitude(magnitude)}, " : "An event ";
            string depth = Math.Round(origin.DepthKm).ToString(CultureInfo.InvariantCulture);
            return $"{size}{Place(origin, group)}, {depth} km deep, on {stations}{ending}{Verdict(record)}.";
        }

        if (record.State == AlarmState.Cleared && !group.IsDistant && !group.Events.Any(each => each.IsOpen))
        {
            return $"All {stations} are quiet again{Verdict(record)}.";
        }

        var first = group.Picks[0].Reading;
        string spread = Wording.Duration(DataTime.SecondsBetween(first.Time, group.Picks[^1].Reading.Time));
        string cause = group.IsDistant ? "A distant or deep earthquake: " : "";
        return $"{cause}{stations} have triggered within {spread}, {first.Event.Station} first{ending}{Verdict(record)}.";
    }

    private static string Ending(Alarm record, Group group)
    {
        if (record.State != AlarmState.Cleared)
        {
            return "";
        }

        return group.Events.Any(each => each.IsOpen) ? "; those that still send are quiet again" : "; all are quiet again";
    }

    private static string Verdict(Alarm record) => record switch
    {
        { Model: { } model } => $"; the verdict is '{model}'",
        { Leading: { } leading } => $"; undecided, and '{leading}' leads",
        _ => "",
    };

    /// <summary>The epicentre as it is seen from the nearest station that has a pick.</summary>
    private static string Place(Origin origin, Group group)
    {
        var aroundEpicentre = new LocalPlane(origin.Latitude, origin.Longitude);
        var placed = group.Picks.Select(pick => pick.Reading.Event).Where(each => each.Site is not null);
        var nearest = placed.MinBy(each => aroundEpicentre.DistanceKm(each.Site!.Latitude, each.Site.Longitude))!;

        var (east, north) = new LocalPlane(nearest.Site!.Latitude, nearest.Site.Longitude).Project(origin.Latitude, origin.Longitude);
        int kilometres = (int)Math.Round(double.Hypot(east, north));
        int direction = (int)Math.Round(Math.Atan2(east, north) / Math.Tau * Directions.Length) + Directions.Length;
        return kilometres == 0
            ? $"beneath {nearest.Station}"
            : FormattableString.Invariant($"{kilometres} km {Directions[direction % Directions.Length]} of {nearest.Station}");
    }
}
