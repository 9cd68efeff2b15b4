using System.Runtime.CompilerServices;
using StreamMonitor.Service.Hooks;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Sources;

namespace StreamMonitor.Tests.Service;

public sealed class KindSettingsTests
{
    [Fact]
    public void ToString_OfTheSettingsOfAnyKind_ShowsNoValue()
    {
        Type[] bases = [typeof(Source), typeof(Hook)];
        var kinds = typeof(Source).Assembly.GetTypes().Where(type => bases.Contains(type.BaseType)).ToList();
        Assert.Equal(SourceKinds.Types.Count + HookKinds.Types.Count, kinds.Count);

        foreach (var kind in kinds)
        {
            var settingsType = kind.GetConstructors().Single().GetParameters()[0].ParameterType;
            Assert.Equal(settingsType.Name, RuntimeHelpers.GetUninitializedObject(settingsType).ToString());
        }
    }
}
