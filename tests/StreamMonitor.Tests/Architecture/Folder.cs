namespace StreamMonitor.Tests.Architecture;

/// <summary>A folder of a project, such as <c>Sources/Mqtt</c>. The project's root has the empty path.</summary>
internal sealed record Folder(string Path)
{
    public static readonly Folder Root = new("");

    /// <summary>The folder directly below the root that holds this one. For the root, it is the root.</summary>
    public Folder Top => CutTo(1);

    public int Depth => Names.Length;

    private string[] Names => Path.Split('/', StringSplitOptions.RemoveEmptyEntries);

    public static Folder OfFile(string path)
    {
        string[] names = path.Split('/');
        return new Folder(string.Join('/', names.SkipLast(1)));
    }

    /// <summary>The folder that a namespace stands for, or null if the namespace is not one of the project's.</summary>
    public static Folder? OfNamespace(string project, string name)
    {
        if (name == project)
        {
            return Root;
        }

        if (!name.StartsWith($"{project}.", StringComparison.Ordinal))
        {
            return null;
        }

        return new Folder(name[(project.Length + 1)..].Replace('.', '/'));
    }

    public string Namespace(string project) => string.Join('.', Names.Prepend(project));

    /// <summary>The folder at that depth which holds this one, or this one itself if it is no deeper.</summary>
    public Folder CutTo(int depth) => new(string.Join('/', Names.Take(depth)));

    /// <summary>The deepest folder that is, or holds, each of the two.</summary>
    public Folder CommonAncestor(Folder other)
    {
        int sharedNames = Names.Zip(other.Names).TakeWhile(pair => pair.First == pair.Second).Count();
        return CutTo(sharedNames);
    }

    public override string ToString() => Depth == 0 ? "the root" : Path;
}
