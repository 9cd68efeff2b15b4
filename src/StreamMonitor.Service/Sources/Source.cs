using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Sources;

/// <summary>An entry of <c>Monitor:Sources</c>. Making one only reads its settings; nothing is opened until it runs.</summary>
internal abstract class Source(SettingsSection section)
{
    public string Name { get; } = section.Name;

    /// <summary>Whether its streams are expected to go on, so that their silence is a fault.</summary>
    public virtual bool IsLive => true;

    /// <summary>Whether its position and its streams are stored, so that the next run goes on from them.</summary>
    public bool Resume { get; } = section.Flag(nameof(Resume)) ?? true;

    /// <summary>What its position refers to, such as a server or a path. Null if it cannot be asked for its data again.</summary>
    public virtual string? Origin => null;

    /// <summary>What to look at if no data comes at all. Null if that is nothing out of the ordinary.</summary>
    public virtual string? IfNoData => null;

    /// <summary>Into how many parts a cluster deals its stations.</summary>
    public virtual int Shards => 1;

    /// <summary>False for a stream that its settings rule out, whose silence is therefore no fault.</summary>
    public virtual bool AsksFor(string stream) => true;

    /// <summary>Throws if its server cannot be reached. It takes no data, and disturbs no daemon that is running.</summary>
    public virtual Task ProbeAsync(TimeProvider clock) => Task.CompletedTask;

    /// <summary>Feeds the link until there is no more, or until it is stopped.</summary>
    public abstract Task RunAsync(SourceLink link, CancellationToken stop);
}
