using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Snapshots;

/// <summary>Restores each part of a stream from its own section, so that a section which cannot be used costs only that part.</summary>
internal sealed class SectionRestorer(StoredSnapshot snapshot)
{
    // The sections that matched their checksums but failed while they were being read, each with its error.
    private readonly Dictionary<string, string> _unreadable = [];

    /// <summary>
    /// Restores newly built parts, and returns those that were left as they are. Returns null if a part failed halfway, which spoils
    /// it. The caller then builds the parts anew and calls again, and that section is left out.
    /// </summary>
    public List<SectionRestart>? TryRestore(IEnumerable<SnapshotPart> parts)
    {
        var restarts = new List<SectionRestart>();
        foreach (var part in parts)
        {
            var stored = snapshot.Sections.FirstOrDefault(section => section.Name == part.Section.Name);
            if (stored is null)
            {
                restarts.Add(new SectionRestart(part.Section.Name, RestartCause.Missing, "the snapshot has no section for it"));
            }
            else if (FindObstacle(part.Section, stored, restarts) is { } restart)
            {
                restarts.Add(restart);
            }
            else if (!TryRead(part, stored))
            {
                return null;
            }
        }

        return restarts;
    }

    private SectionRestart? FindObstacle(Section wanted, StoredSection stored, List<SectionRestart> earlier)
    {
        SectionRestart Restart(RestartCause cause, string reason) => new(wanted.Name, cause, reason);

        if (stored.Version > wanted.Version)
        {
            string reason = $"its section has version {stored.Version}, which is newer than this program's version {wanted.Version}";
            return Restart(RestartCause.TooNew, reason);
        }

        if (stored.Version < wanted.OldestVersion)
        {
            return Restart(RestartCause.TooOld, $"its section has version {stored.Version}, which this program no longer reads");
        }

        if (stored.ShapeHash != wanted.ShapeHash)
        {
            return Restart(RestartCause.SettingsChanged, "its settings have changed");
        }

        if (!stored.IsIntact)
        {
            return Restart(RestartCause.Damaged, "its section is damaged: the checksum does not match");
        }

        if (_unreadable.TryGetValue(wanted.Name, out string? error))
        {
            return Restart(RestartCause.Damaged, $"its section is damaged: {error}");
        }

        if (earlier.Exists(restart => restart.Section == wanted.Requires))
        {
            return Restart(RestartCause.RequirementRestarted, $"'{wanted.Requires}' does");
        }

        return null;
    }

    private bool TryRead(SnapshotPart part, StoredSection stored)
    {
        using var state = new MemoryStream(stored.State.Array!, stored.State.Offset, stored.State.Count, writable: false);
        try
        {
            var archive = StateArchive.RestoreFrom(state, stored.Version);
            part.Transfer(archive);
            archive.Require(state.Position == state.Length, "its length");
            return true;
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException)
        {
            _unreadable[stored.Name] = error.Message.TrimEnd('.');
            return false;
        }
    }
}
