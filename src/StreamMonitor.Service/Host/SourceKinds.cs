using StreamMonitor.Service.Settings;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Sources.Fdsn;
using StreamMonitor.Service.Sources.Files;
using StreamMonitor.Service.Sources.Http;
using StreamMonitor.Service.Sources.Mqtt;
using StreamMonitor.Service.Sources.SeedLink;
using StreamMonitor.Service.Sources.Shake;

namespace StreamMonitor.Service.Host;

/// <summary>The kinds of source, by the <c>Type</c> that names them in the settings.</summary>
internal static class SourceKinds
{
    public static readonly Dictionary<string, Func<SettingsSection, Source>> Types = new(StringComparer.OrdinalIgnoreCase)
    {
        ["files"] = section => new FilesSource(section),
        ["seedlink"] = section => new SeedLinkSource(section),
        ["mqtt"] = section => new MqttSource(section),
        ["shake"] = section => new ShakeSource(section),
        ["http"] = section => new HttpSource(section),
        ["fdsn"] = section => new FdsnSource(section),
    };

    public static Source? Read(SettingsSection section) => section.Typed(Types);
}
