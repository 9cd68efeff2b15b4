using System.Xml.Linq;
using Mono.Cecil;

namespace StreamMonitor.Tests.Architecture;

/// <summary>Reads a project from its compiled types and from the text of its files.</summary>
internal static class ProjectReader
{
    /// <summary>Reads a project under <c>src</c>, whose assembly lies beside that of the tests.</summary>
    public static Project Read(string name)
    {
        string directory = Paths.InRepository($"src/{name}");
        var texts = new Dictionary<string, string>();
        foreach (string file in Directory.EnumerateFiles(directory, "*.cs", SearchOption.AllDirectories).Order())
        {
            string path = Path.GetRelativePath(directory, file).Replace(Path.DirectorySeparatorChar, '/');
            texts[path] = File.ReadAllText(file);
        }

        var projectFile = XDocument.Load(Path.Combine(directory, $"{name}.csproj"));
        string assemblyName = projectFile.Descendants("AssemblyName").SingleOrDefault()?.Value ?? name;
        using var module = Load(Path.Combine(AppContext.BaseDirectory, $"{assemblyName}.dll"));
        return Read(name, [.. module.Types], texts);
    }

    /// <param name="name">The project's name.</param>
    /// <param name="types">Its compiled types.</param>
    /// <param name="texts">The text of each file, by its path inside the project.</param>
    public static Project Read(string name, IReadOnlyCollection<TypeDefinition> types, IReadOnlyDictionary<string, string> texts)
    {
        SourceFile[] files = [.. texts.Select(file => new SourceFile(file.Key, [.. SourceText.Namespaces(file.Value)]))];
        Use[] uses = [.. CompiledUses(name, types), .. UsingLines(name, files, texts), .. UsesOfConstants(name, types, texts)];
        return new Project(name, files, [.. uses.Where(use => use.From != use.To).Distinct()]);
    }

    public static ModuleDefinition Load(string path)
    {
        // To read an attribute's argument of an enum type, Cecil opens the assembly of that enum.
        var resolver = new DefaultAssemblyResolver();
        resolver.AddSearchDirectory(AppContext.BaseDirectory);
        return ModuleDefinition.ReadModule(path, new ReaderParameters { AssemblyResolver = resolver });
    }

    /// <summary>Types outside the project's namespaces come from the compiler or a source generator, and are left out.</summary>
    private static IEnumerable<Use> CompiledUses(string project, IEnumerable<TypeDefinition> types)
    {
        foreach (var type in types)
        {
            var from = type.FullName == "Program" ? Folder.Root : Folder.OfNamespace(project, type.Namespace);
            if (from is null)
            {
                continue;
            }

            foreach (var used in CompiledCode.TypesUsedBy(type))
            {
                if (Folder.OfNamespace(project, used.Namespace) is { } to)
                {
                    yield return new Use(from, to, $"{type.FullName} uses {used.FullName}");
                }
            }
        }
    }

    private static IEnumerable<Use> UsingLines(string project, SourceFile[] files, IReadOnlyDictionary<string, string> texts)
    {
        var folders = files.Select(file => file.Folder).Append(Folder.Root).Distinct().ToList();
        foreach (var file in files)
        {
            foreach (string name in SourceText.UsedNames(texts[file.Path]))
            {
                if (Folder.OfNamespace(project, name) is { } named)
                {
                    // The name may end in a type, so the folder is the longest part of it that exists.
                    var to = folders.Select(named.CommonAncestor).MaxBy(folder => folder.Depth)!;
                    yield return new Use(file.Folder, to, $"{file.Path} has a using line for {name}");
                }
            }
        }
    }

    /// <summary>A constant of a parent folder, or one written with its namespace, leaves neither a using line nor a reference.</summary>
    private static IEnumerable<Use> UsesOfConstants(
        string project, IEnumerable<TypeDefinition> types, IReadOnlyDictionary<string, string> texts)
    {
        var constants = types.SelectMany(CompiledCode.ConstantsOf, (type, name) => (Name: name, type.Namespace));
        var namespaces = constants.ToLookup(constant => constant.Name, constant => constant.Namespace);
        foreach (var (path, text) in texts)
        {
            foreach (string access in SourceText.MemberAccesses(text))
            {
                // If two folders have a constant of the same name, the text does not show which one is meant.
                if (namespaces[access].ToList() is [var only] && Folder.OfNamespace(project, only) is { } to)
                {
                    yield return new Use(Folder.OfFile(path), to, $"{path} uses the constant {access}");
                }
            }
        }
    }
}
