using StreamMonitor.Engine.Networks.Location;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Networks;

/// <summary>Readings as the locator takes them: as onsets of receivers on the map around a seed, in seconds after that seed.</summary>
internal sealed class Layout
{
    private readonly IReadOnlyList<Reading> _readings;
    private readonly Reading _seed;
    private readonly LocalPlane _plane;

    /// <summary>Leaves out the readings of stations without coordinates. A station with several sensors is one receiver.</summary>
    public Layout(IReadOnlyList<Reading> readings, Reading seed, Geometry geometry)
    {
        _readings = readings;
        _seed = seed;
        _plane = geometry.Around(seed.Event.Site!).Plane;

        var byStation = new Dictionary<string, Receiver>();
        foreach (var (id, reading) in readings.Index())
        {
            if (reading.Event.Site is not { } site)
            {
                continue;
            }

            if (!byStation.TryGetValue(reading.Event.Station, out var receiver))
            {
                receiver = geometry.ReceiverAt(site, _plane);
                byStation[reading.Event.Station] = receiver;
                Receivers.Add(receiver);
            }

            receiver.Onsets.Add(new Onset(id, DataTime.SecondsBetween(seed.Time, reading.Time), reading.IsS));
        }
    }

    /// <summary>In the order of their first readings.</summary>
    public List<Receiver> Receivers { get; } = [];

    public Reading ReadingOf(Onset onset) => _readings[onset.Id];

    /// <summary>The data time, the latitude and the longitude of a source.</summary>
    public (long Time, double Latitude, double Longitude) Place(Hypocentre source)
    {
        var (latitude, longitude) = _plane.Unproject(source.Point.East, source.Point.North);
        return (_seed.Time + TimeRange.Nanoseconds(source.Seconds), latitude, longitude);
    }
}
