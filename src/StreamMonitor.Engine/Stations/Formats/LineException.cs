namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>A fault on one line of metadata. <see cref="MetadataFile"/> adds the name of the file.</summary>
internal sealed class LineException(long line, string cause) : FormatException(cause)
{
    public long Line => line;
}
