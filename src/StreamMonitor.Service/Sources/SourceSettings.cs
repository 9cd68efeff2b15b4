using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Sources;

/// <summary>The settings that every kind of source has.</summary>
/// <param name="Name">The name of its entry in <c>Monitor:Sources</c>.</param>
/// <param name="Resume">Whether its position and its streams are stored, so that the next run goes on from them.</param>
internal sealed record SourceSettings(string Name, bool Resume)
{
    public static SourceSettings Read(SettingsSection section) => new(section.Name, section.Flag(nameof(Resume)) ?? true);

    /// <summary>Reads <c>SampleRate</c>, in hertz, for the kinds of source whose data may not state a rate.</summary>
    public static double? ReadSampleRate(SettingsSection section) => section.Number("SampleRate", least: 1e-9, most: 1e8);
}
