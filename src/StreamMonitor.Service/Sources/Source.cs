namespace StreamMonitor.Service.Sources;

/// <summary>
/// An entry of <c>Monitor:Sources</c>. A kind of source implements <see cref="RunAsync"/>, in which it gives blocks, and its position
/// if it has one, to a <see cref="SourceLink"/>. Sources are also made just to check settings, so a constructor opens nothing.
/// </summary>
internal abstract class Source(SourceSettings settings)
{
    public string Name => settings.Name;

    /// <summary>Whether its streams are expected to go on, so that their silence is a fault.</summary>
    public virtual bool IsLive => true;

    /// <summary>Whether it sorts all its streams by time, so that a channel which falls behind the others will not catch up.</summary>
    public virtual bool IsInTimeOrder => false;

    /// <summary>Whether its position and its streams are stored, so that the next run goes on from them.</summary>
    public bool Resume => settings.Resume;

    /// <summary>What its position refers to, such as a server or a path. Null if it cannot be asked for its data again.</summary>
    public virtual string? Origin => null;

    /// <summary>Advice for the log if no data comes at all. Null if that is nothing out of the ordinary.</summary>
    public virtual string? IfNoData => null;

    /// <summary>Into how many parts a cluster divides its stations.</summary>
    public virtual int Shards => 1;

    /// <summary>False for a stream that its settings rule out, whose silence is therefore no fault.</summary>
    public virtual bool AsksFor(string stream) => true;

    /// <summary>For <c>check</c>: throws if its server cannot be reached. It takes no data, and disturbs no running daemon.</summary>
    public virtual Task ProbeAsync(TimeProvider clock) => Task.CompletedTask;

    /// <summary>Gives blocks to the link until there are no more, or until it is stopped.</summary>
    public abstract Task RunAsync(SourceLink link, CancellationToken stop);
}
