using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Engine.Networks;

/// <summary>One network alarm: its latest record, and the earthquake that it stands for at present.</summary>
internal sealed class NetworkAlarm(Alarm latest)
{
    public string Id { get; } = latest.Id;

    public Alarm Latest { get; private set; } = latest;

    public bool IsOpen => Latest.State != AlarmState.Cleared;

    /// <summary>Null only for an alarm of an earlier run whose earthquake has not been found again.</summary>
    public Group? Group { get; set; }

    /// <summary>Whether its group has been outdated, and none has taken the place of that.</summary>
    public bool IsOrphan { get; set; }

    /// <summary>What has been found since the latest record, or null.</summary>
    public Findings? Unwritten { get; private set; }

    /// <summary>The wall time at which its group was last replaced.</summary>
    public TimeSpan SolvedAt { get; private set; }

    /// <summary>The stream and the time of each of its picks.</summary>
    public IEnumerable<(string Stream, long Time)> Picks =>
        Group?.Picks.Select(pick => (pick.Reading.Stream, pick.Reading.Time)) ?? Latest.Picks.Select(pick => (pick.Stream, pick.Onset));

    /// <summary>The onset makes the id, and so stays as it is when an earlier pick comes later.</summary>
    public static NetworkAlarm Raise(string network, NetworkRule rule, long onset, Group group, Findings findings, TimeSpan now)
    {
        var blank = new Alarm
        {
            Kind = AlarmKind.Network,
            State = AlarmState.Raised,
            Stream = network,
            Onset = onset,
            Time = onset,
            Statistic = 0,
            Threshold = rule.Stations,
            Summary = "",
        };
        return new NetworkAlarm(Describe(findings.WrittenInto(blank), group)) { Group = group, SolvedAt = now };
    }

    public void Learn(Findings findings, TimeSpan now)
    {
        Unwritten = findings.AreIn(Latest) ? null : findings;
        SolvedAt = now;
    }

    /// <summary>Makes the next record, with all that has been found.</summary>
    public Alarm Write(AlarmState state)
    {
        var next = Latest with { State = state, Revision = Latest.Revision + 1, IsRevised = !IsOpen };
        Latest = Describe(Unwritten?.WrittenInto(next) ?? next, Group!);
        Unwritten = null;
        return Latest;
    }

    /// <summary>Makes the last record, which takes the alarm back.</summary>
    public Alarm Withdraw()
    {
        Latest = Latest with
        {
            State = AlarmState.Cleared,
            Revision = Latest.Revision + 1,
            IsRevised = !IsOpen,
            IsWithdrawn = true,
            Summary = NetworkSummary.Withdrawn,
        };
        return Latest;
    }

    private static Alarm Describe(Alarm record, Group group) => record with
    {
        Time = Math.Max(record.Time, group.Events.Max(each => each.Latest.Time)),
        Summary = NetworkSummary.Of(record, group),
    };
}
