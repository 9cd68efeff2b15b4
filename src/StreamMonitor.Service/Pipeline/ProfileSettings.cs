using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Settings;
using StreamMonitor.TimeSeries.Spectra;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>Reads <c>Monitor:Profiles</c>.</summary>
internal static class ProfileSettings
{
    private static readonly MonitorProfile Defaults = new();

    public static ProfileSelector Read(IEnumerable<SettingsSection> sections)
    {
        var rules = new List<(string Pattern, MonitorProfile Profile)>();
        var owners = new Dictionary<string, string>();
        foreach (var section in sections)
        {
            string[] patterns = section.List("Streams") ?? ["*"];
            var profile = ReadProfile(section);
            foreach (string pattern in patterns.Distinct())
            {
                rules.Add((pattern, profile));
                if (!owners.TryAdd(pattern, section.Name))
                {
                    section.Problem("Streams", $"{DisplayText.Quote(pattern)} is also the pattern of profile '{owners[pattern]}'");
                }
            }
        }

        return new ProfileSelector(rules, Defaults);
    }

    public static MonitorProfile ReadProfile(SettingsSection section)
    {
        var profile = new MonitorProfile
        {
            AlarmsPerDay = section.Number(nameof(MonitorProfile.AlarmsPerDay)) ?? Defaults.AlarmsPerDay,
            Models = ReadModels(section),
            Kinds = section.Choices("Kinds", Defaults.Kinds, kind => kind.Name()) ?? Defaults.Kinds,
            Combine = section.Choice<Combination>(nameof(MonitorProfile.Combine)) ?? Defaults.Combine,
            ChannelWaitSeconds = section.Number(nameof(MonitorProfile.ChannelWaitSeconds)) ?? Defaults.ChannelWaitSeconds,
            HighPassHz = section.Number(nameof(MonitorProfile.HighPassHz)),
            Decimation = section.Integer(nameof(MonitorProfile.Decimation)) ?? Defaults.Decimation,
            MaxLag = section.Integer(nameof(MonitorProfile.MaxLag)) ?? Defaults.MaxLag,
            LagWindow = ReadLagWindow(section) ?? Defaults.LagWindow,
            Window = section.Integer(nameof(MonitorProfile.Window)) ?? Defaults.Window,
            Hop = section.Integer(nameof(MonitorProfile.Hop)) ?? Defaults.Hop,
            ReorderSeconds = section.Number(nameof(MonitorProfile.ReorderSeconds)) ?? Defaults.ReorderSeconds,
            SilentSeconds = section.Number(nameof(MonitorProfile.SilentSeconds)) ?? Defaults.SilentSeconds,
            RegimeThreshold = section.Number(nameof(MonitorProfile.RegimeThreshold)),
            StateSeconds = section.Number(nameof(MonitorProfile.StateSeconds)),
        };
        foreach (var (key, problem) in profile.Problems())
        {
            section.Problem(key, problem);
        }

        return profile;
    }

    private static LagWindow? ReadLagWindow(SettingsSection section)
    {
        string? name = section.Text(nameof(MonitorProfile.LagWindow));
        if (name is null)
        {
            return null;
        }

        var window = LagWindow.Find(name);
        if (window is null)
        {
            string names = string.Join(", ", LagWindow.All.Select(each => each.Name));
            section.Problem(nameof(MonitorProfile.LagWindow), $"must be one of {names}");
        }

        return window;
    }

    private static ModelSet? ReadModels(SettingsSection section)
    {
        try
        {
            return section.FilePath(nameof(MonitorProfile.Models)) is { } path ? ModelSet.Load(path) : null;
        }
        catch (InvalidDataException error)
        {
            foreach (string problem in error.Message.Split('\n'))
            {
                section.Problem(nameof(MonitorProfile.Models), problem);
            }

            return null;
        }
    }
}
