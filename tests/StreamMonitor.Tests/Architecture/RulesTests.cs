namespace StreamMonitor.Tests.Architecture;

/// <summary>Plants each fault in a small project, beside uses that are allowed, and expects just that fault to be reported.</summary>
public sealed class RulesTests
{
    private static readonly string[][] Layers = [["Host"], ["Pipeline", "Hooks"], ["Storage"]];

    [Fact]
    public void Cycles_TwoWaysToOneFolder_AreNoCycle()
    {
        var project = WithUses("A/a uses B/b", "A/a uses C/c", "B/b uses D/d", "C/c uses D/d", "D/d uses D/e", "A/Sub/s uses A/a");

        Assert.Empty(Rules.Cycles(project));
    }

    [Fact]
    public void Cycles_ThroughThreeFolders_NamesEachUseOnTheCycleAndNoOther()
    {
        var project = WithUses("A/a uses B/b", "A/z uses B/b", "B/b uses C/c", "C/c uses A/a", "C/c uses D/d", "E/e uses A/a");

        string[] expected =
        [
            "B -> C is part of a cycle: B/b uses C/c",
            "C -> A is part of a cycle: C/c uses A/a",
            "A -> B is part of a cycle: A/a uses B/b; A/z uses B/b",
        ];
        Assert.Equal(expected, Rules.Cycles(project));
    }

    [Theory]
    [InlineData("Web/w uses Web/Api/a", "Web/Api/a uses Web/w", "Web", "Web/Api")]
    [InlineData("r uses Text/t", "Text/t uses r", "the root", "Text")]
    [InlineData("Web/Api/a uses Status/s", "Status/s uses Web/w", "Web", "Status")]
    [InlineData("A/B/C/c uses A/B/D/d", "A/B/D/d uses A/B/C/c", "A/B/C", "A/B/D")]
    public void Cycles_AtAnyDepth_AreReported(string there, string back, string one, string other)
    {
        string[] expected = [$"{one} -> {other} is part of a cycle: {there}", $"{other} -> {one} is part of a cycle: {back}"];

        Assert.Equal(expected, Rules.Cycles(WithUses(there, back)));
    }

    [Theory]
    [InlineData("Storage/s uses Hooks/h", "Hooks is a higher layer than Storage")]
    [InlineData("Storage/Sql/s uses Host/Kinds/k", "Host is a higher layer than Storage")]
    [InlineData("r uses Storage/s", "Storage is a higher layer than the root")]
    public void UsesOfHigherLayers_AnUpwardUse_IsReported(string use, string fault)
    {
        var project = WithUses("Host/h uses Storage/s", "Pipeline/p uses Hooks/h", "Storage/s uses r", use);

        Assert.Equal([$"{fault}: {use}"], Rules.UsesOfHigherLayers(project, Layers));
    }

    [Fact]
    public void FoldersWithoutALayer_ANewTopFolder_IsReported()
    {
        var project = WithFiles(new("Clock.cs", []), new("Hooks/Email/EmailHook.cs", []), new("Tools/Text/Words.cs", []));

        Assert.Equal(["Tools has no layer: Tools/Text/Words.cs"], Rules.FoldersWithoutALayer(project, Layers));
    }

    [Theory]
    [InlineData("Pipeline/p uses Hooks/Email/e", "Pipeline must not know Hooks")]
    [InlineData("Hooks/h uses Pipeline/p", "Hooks must not know Pipeline")]
    public void UsesBetween_InEitherDirection_AreReported(string use, string fault)
    {
        var project = WithUses("Host/h uses Hooks/h", "Pipeline/p uses Storage/s", "Hooks/Email/e uses Hooks/h", use);

        Assert.Equal([$"{fault}: {use}"], Rules.UsesBetween(project, "Pipeline", "Hooks"));
    }

    [Theory]
    [InlineData("Hooks/Email/e uses Hooks/Exec/x")]
    [InlineData("Hooks/Email/Smtp/s uses Hooks/Exec/Shell/x")]
    public void UsesOfSiblings_OneKindUsesAnother_IsReported(string use)
    {
        var project = WithUses(
            "Hooks/Email/e uses Hooks/h",
            "Hooks/Email/e uses Hooks/Email/Smtp/s",
            "Hooks/Email/e uses Storage/Sql/s",
            "Host/h uses Hooks/Exec/x",
            use);

        Assert.Equal([$"Hooks/Email uses its sibling Hooks/Exec: {use}"], Rules.UsesOfSiblings(project, new Folder("Hooks")));
    }

    [Fact]
    public void MisplacedNamespaces_AWrongOrMissingOne_IsReported()
    {
        var project = WithFiles(
            new("Program.cs", []),
            new("Clock.cs", ["Small"]),
            new("Hooks/Email/EmailHook.cs", ["Small.Hooks.Email"]),
            new("Hooks/Exec/ExecHook.cs", ["Small.Hooks"]),
            new("Hooks/Hook.cs", []));

        string[] expected =
        [
            "Hooks/Exec/ExecHook.cs declares Small.Hooks instead of Small.Hooks.Exec",
            "Hooks/Hook.cs declares no namespace instead of Small.Hooks",
        ];
        Assert.Equal(expected, Rules.MisplacedNamespaces(project));
    }

    private static Project WithFiles(params SourceFile[] files) => new("Small", files, Uses: []);

    /// <summary>Each use is written as "A/a uses B/b", with the paths of two files.</summary>
    private static Project WithUses(params string[] uses) => new("Small", Files: [], [.. uses.Select(ParseUse)]);

    private static Use ParseUse(string text)
    {
        string[] paths = text.Split(" uses ");
        return new Use(Folder.OfFile(paths[0]), Folder.OfFile(paths[1]), text);
    }
}
