using StreamMonitor.Service.Settings;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Sources.Fdsn;
using StreamMonitor.Service.Sources.Files;
using StreamMonitor.Service.Sources.Http;
using StreamMonitor.Service.Sources.Mqtt;
using StreamMonitor.Service.Sources.SeedLink;
using StreamMonitor.Service.Sources.Shake;

namespace StreamMonitor.Service.Host;

/// <summary>
/// The kinds of source, by the <c>Type</c> that names them in the settings. A line here is all that a new kind needs outside its folder:
/// the schema and the checks of its keys follow from what its settings record reads.
/// </summary>
internal static class SourceKinds
{
    public static readonly Dictionary<string, Func<SettingsSection, Source>> Types = new(StringComparer.OrdinalIgnoreCase)
    {
        ["files"] = section => new FilesSource(FilesSettings.Read(section)),
        ["seedlink"] = section => new SeedLinkSource(SeedLinkSettings.Read(section)),
        ["mqtt"] = section => new MqttSource(MqttSourceSettings.Read(section)),
        ["shake"] = section => new ShakeSource(ShakeSettings.Read(section)),
        ["http"] = section => new HttpSource(HttpSettings.Read(section)),
        ["fdsn"] = section => new FdsnSource(FdsnSettings.Read(section)),
    };

    /// <summary>Null if the section names no known type, which is then reported as a problem.</summary>
    public static Source? Read(SettingsSection section) => section.Typed(Types);
}
