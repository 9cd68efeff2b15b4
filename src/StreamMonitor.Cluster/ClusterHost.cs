using Microsoft.Extensions.DependencyInjection;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Host;

namespace StreamMonitor.Cluster;

/// <summary>The daemon as one node of a cluster.</summary>
internal static class ClusterHost
{
    /// <summary>Runs until SIGTERM or Ctrl+C.</summary>
    /// <param name="settings">The same on every node, apart from its addresses.</param>
    /// <param name="onAlarm">Also gets every alarm change, while this node is the one that dispatches them.</param>
    public static Task RunAsync(MonitorSettings settings, Action<Alarm> onAlarm) =>
        MonitorHost.RunAsync<ClusterService>(
            MonitorHost.Build(settings, services => ActivatorUtilities.CreateInstance<ClusterService>(services, settings)), onAlarm);
}
