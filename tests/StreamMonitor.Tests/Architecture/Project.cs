namespace StreamMonitor.Tests.Architecture;

/// <summary>What the rules of the architecture need to know of one project.</summary>
/// <param name="Name">The project's name, which is also its root namespace.</param>
/// <param name="Files">Its C# files.</param>
/// <param name="Uses">What its code uses of its own folders.</param>
internal sealed record Project(string Name, IReadOnlyList<SourceFile> Files, IReadOnlyList<Use> Uses);

/// <summary>A C# file and the namespaces that it declares.</summary>
/// <param name="Path">The path inside the project, such as <c>Sources/Mqtt/MqttSource.cs</c>.</param>
/// <param name="Namespaces">Empty if the file declares none.</param>
internal sealed record SourceFile(string Path, IReadOnlyList<string> Namespaces)
{
    public Folder Folder => Folder.OfFile(Path);
}

/// <summary>Code in one folder uses code in another.</summary>
/// <param name="From">The folder of the code that uses.</param>
/// <param name="To">The folder of the code that is used.</param>
/// <param name="Description">Names the types or the file, as in "Storage.Ledger uses Hooks.Hook".</param>
internal sealed record Use(Folder From, Folder To, string Description);
