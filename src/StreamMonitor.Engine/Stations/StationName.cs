namespace StreamMonitor.Engine.Stations;

internal static class StationName
{
    /// <summary><c>NET.STA</c> of a seismic id, and the part before the first dot of any other, such as a table's name.</summary>
    public static string Of(string stream) => stream.Split('.') switch
    {
        [var network, var station, _, _] => $"{network}.{station}",
        var parts => parts[0],
    };
}
