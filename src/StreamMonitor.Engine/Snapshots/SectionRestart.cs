namespace StreamMonitor.Engine.Snapshots;

internal enum RestartCause
{
    /// <summary>The snapshot has no such section, as when a detector is new or has been turned on.</summary>
    Missing,

    /// <summary>The settings that shape the section have changed.</summary>
    SettingsChanged,

    /// <summary>The section has a version that this program no longer reads.</summary>
    TooOld,

    /// <summary>The section was written by a later program.</summary>
    TooNew,

    Damaged,

    /// <summary>The section that this one <see cref="Section.Requires"/> has started afresh.</summary>
    RequirementRestarted,
}

/// <summary>A part of a stream that could not be restored, and has started afresh.</summary>
/// <param name="Section">The name of its section.</param>
/// <param name="Cause">The kind of reason.</param>
/// <param name="Reason">The reason in words, for the log.</param>
internal sealed record SectionRestart(string Section, RestartCause Cause, string Reason)
{
    public override string ToString() => $"'{Section}' starts afresh, because {Reason}";
}
