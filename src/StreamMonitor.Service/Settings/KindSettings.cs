namespace StreamMonitor.Service.Settings;

/// <summary>The base of the settings record of each kind of source or hook.</summary>
internal abstract record KindSettings
{
    /// <summary>Only the type's name. A record would otherwise print its passwords and tokens into any log line that names it.</summary>
    public sealed override string ToString() => GetType().Name;
}
