namespace StreamMonitor.Tests.Architecture;

/// <summary>The rules of the architecture. Each returns a sentence for every fault, which names the files or types.</summary>
internal static class Rules
{
    /// <summary>
    /// Among the subfolders of each folder, and that folder's own files, no chain of uses may lead back to its start.
    /// A subfolder counts with everything below it, so "Web/Api uses Status, and Status uses Web" is a cycle too.
    /// </summary>
    public static IEnumerable<string> Cycles(Project project)
    {
        var usesByAncestor = project.Uses.Where(use => use.From != use.To).GroupBy(use => use.From.CommonAncestor(use.To));
        foreach (var uses in usesByAncestor)
        {
            int depth = uses.Key.Depth + 1;
            var edges = uses.ToLookup(use => (From: use.From.CutTo(depth), To: use.To.CutTo(depth)));
            var usedBy = edges.ToLookup(edge => edge.Key.From, edge => edge.Key.To);

            // The edge with the fewest uses is the likeliest to be the mistake, so it comes first.
            foreach (var edge in edges.OrderBy(edge => edge.Count()))
            {
                var (from, to) = edge.Key;
                if (Reachable(to, usedBy).Contains(from))
                {
                    var descriptions = edge.Select(use => use.Description);
                    yield return $"{from} -> {to} is part of a cycle: {string.Join("; ", descriptions)}";
                }
            }
        }
    }

    /// <param name="project">The project to check.</param>
    /// <param name="layers">The top folders of each layer, from the highest layer down. The root is below them all.</param>
    public static IEnumerable<string> UsesOfHigherLayers(Project project, string[][] layers)
    {
        foreach (var use in project.Uses)
        {
            int? from = LayerOf(use.From, layers);
            int? to = LayerOf(use.To, layers);
            if (to < from)
            {
                yield return $"{use.To.Top} is a higher layer than {use.From.Top}: {use.Description}";
            }
        }
    }

    public static IEnumerable<string> FoldersWithoutALayer(Project project, string[][] layers)
    {
        var files = project.Files.Where(file => LayerOf(file.Folder, layers) is null);
        return files.Select(file => $"{file.Folder.Top} has no layer: {file.Path}");
    }

    /// <summary>Neither of two top folders may use the other.</summary>
    public static IEnumerable<string> UsesBetween(Project project, string one, string other)
    {
        foreach (var use in project.Uses)
        {
            var tops = (use.From.Top.Path, use.To.Top.Path);
            if (tops == (one, other) || tops == (other, one))
            {
                yield return $"{use.From.Top} must not know {use.To.Top}: {use.Description}";
            }
        }
    }

    /// <summary>No subfolder of <paramref name="parent"/> may use another.</summary>
    public static IEnumerable<string> UsesOfSiblings(Project project, Folder parent)
    {
        foreach (var use in project.Uses.Where(use => use.From.CommonAncestor(use.To) == parent))
        {
            var from = use.From.CutTo(parent.Depth + 1);
            var to = use.To.CutTo(parent.Depth + 1);
            if (from != parent && to != parent)
            {
                yield return $"{from} uses its sibling {to}: {use.Description}";
            }
        }
    }

    /// <summary>The other rules take a compiled type's folder from its namespace, so they depend on this one.</summary>
    public static IEnumerable<string> MisplacedNamespaces(Project project)
    {
        foreach (var file in project.Files)
        {
            string expected = file.Folder.Namespace(project.Name);
            foreach (string declared in file.Namespaces.Where(declared => declared != expected))
            {
                yield return $"{file.Path} declares {declared} instead of {expected}";
            }

            // Top-level statements cannot be in a namespace.
            if (file.Namespaces.Count == 0 && file.Path != "Program.cs")
            {
                yield return $"{file.Path} declares no namespace instead of {expected}";
            }
        }
    }

    /// <summary>The highest layer is 0. Null if the folder has none.</summary>
    private static int? LayerOf(Folder folder, string[][] layers)
    {
        if (folder == Folder.Root)
        {
            return layers.Length;
        }

        int index = Array.FindIndex(layers, layer => layer.Contains(folder.Top.Path));
        return index < 0 ? null : index;
    }

    private static HashSet<Folder> Reachable(Folder start, ILookup<Folder, Folder> usedBy)
    {
        HashSet<Folder> reached = [start];
        var pending = new Queue<Folder>(reached);
        while (pending.TryDequeue(out var folder))
        {
            foreach (var next in usedBy[folder])
            {
                if (reached.Add(next))
                {
                    pending.Enqueue(next);
                }
            }
        }

        return reached;
    }
}
