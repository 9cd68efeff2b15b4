using System.Collections.Concurrent;

namespace StreamMonitor.Tests.Architecture;

/// <summary>Holds the projects under <c>src</c> to the rules of docs/architecture.md.</summary>
public sealed class ArchitectureTests
{
    private const string Service = "StreamMonitor.Service";
    private const string Engine = "StreamMonitor.Engine";
    private const string Cli = "StreamMonitor.Cli";

    /// <summary>A folder may use the lines below it, and its own line as long as that makes no cycle. The root is below them all.</summary>
    private static readonly Dictionary<string, string[][]> Layers = new()
    {
        [Service] =
        [
            ["Host"],
            ["Web", "Status", "Exports"],
            ["Alarms"],
            ["Pipeline", "Hooks", "Metadata"],
            ["Sources"],
            ["Storage"],
            ["Connections"],
            ["Settings"],
        ],
        [Engine] =
        [
            ["Training"],
            ["Verdicts", "Networks", "Analysis"],
            ["Processing"],
            ["Sensors"],
            ["Quality"],
            ["Detectors"],
            ["Conditioning", "Snapshots"],
            ["Profiles", "States"],
            ["Models"],
            ["Classes"],
            ["Continuity", "Alarms", "Stations"],
        ],
    };

    private static readonly ConcurrentDictionary<string, Project> ProjectsRead = new();

    public static TheoryData<string> AllProjects =>
        [.. new DirectoryInfo(Paths.InRepository("src")).EnumerateDirectories().Select(directory => directory.Name)];

    public static TheoryData<string> LayeredProjects => [.. Layers.Keys];

    [Theory]
    [MemberData(nameof(AllProjects))]
    public void Folders_OfAnyProject_FormNoCycle(string project) => AssertNoFaults(Rules.Cycles(Read(project)));

    [Theory]
    [MemberData(nameof(AllProjects))]
    public void Namespaces_OfAnyProject_FollowTheFolders(string project) => AssertNoFaults(Rules.MisplacedNamespaces(Read(project)));

    [Theory]
    [MemberData(nameof(LayeredProjects))]
    public void Folders_OfALayeredProject_UseNoHigherLayer(string project) =>
        AssertNoFaults(Rules.UsesOfHigherLayers(Read(project), Layers[project]));

    [Theory]
    [MemberData(nameof(LayeredProjects))]
    public void Folders_OfALayeredProject_EachHaveALayer(string project) =>
        AssertNoFaults(Rules.FoldersWithoutALayer(Read(project), Layers[project]));

    [Fact]
    public void PipelineAndHooks_InTheService_DoNotKnowEachOther() => AssertNoFaults(Rules.UsesBetween(Read(Service), "Pipeline", "Hooks"));

    [Theory]
    [InlineData(Service, "Sources")]
    [InlineData(Service, "Hooks")]
    [InlineData(Engine, "Detectors")]
    [InlineData(Cli, "Commands")]
    public void Kinds_InOneFolder_UseNoSibling(string project, string folder)
    {
        var parent = new Folder(folder);

        // If the folder were renamed, the rule would otherwise hold with nothing to check.
        Assert.Contains(Read(project).Uses, use => use.From.Top == parent && use.From != parent);
        AssertNoFaults(Rules.UsesOfSiblings(Read(project), parent));
    }

    private static Project Read(string project) => ProjectsRead.GetOrAdd(project, ProjectReader.Read);

    /// <summary>Unlike <c>Assert.Empty</c>, this prints every fault in full.</summary>
    private static void AssertNoFaults(IEnumerable<string> faults)
    {
        string report = string.Join('\n', faults);
        Assert.True(report.Length == 0, report);
    }
}
