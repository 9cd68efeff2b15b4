using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>What has been passed on of a followed path. Files go by their full paths.</summary>
internal sealed class FollowPosition
{
    /// <summary>How many bytes of each file have been passed on, but for its <see cref="Unread"/> stretches.</summary>
    public Dictionary<string, long> Offsets { get; init; } = [];

    /// <summary>For a file whose channels are being read side by side, the start of each unread stretch, by its end.</summary>
    public Dictionary<string, Dictionary<long, long>> Unread { get; init; } = [];

    /// <summary>The SAC, WAV and gzipped files that have been passed on in part.</summary>
    public Dictionary<string, BlocksRead> Begun { get; init; } = [];

    public OrderedDictionary<string, Lap> Laps { get; init; } = [];

    public void Forget(string file)
    {
        Offsets.Remove(file);
        Unread.Remove(file);
        Begun.Remove(file);
    }
}
