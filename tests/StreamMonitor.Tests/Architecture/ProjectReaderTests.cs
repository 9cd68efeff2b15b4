using System.ComponentModel;
using Mono.Cecil;

namespace StreamMonitor.Tests.Architecture;

/// <summary>Plants a use in each place where one can hide, and expects it to be found.</summary>
public sealed class ProjectReaderTests : IDisposable
{
    private readonly ModuleDefinition _tests = ProjectReader.Load(typeof(ProjectReaderTests).Assembly.Location);

    public void Dispose() => _tests.Dispose();

    [Theory]
    [InlineData(typeof(InAnInterface))]
    [InlineData(typeof(InAConstraint<>))]
    [InlineData(typeof(InAnAttribute))]
    [InlineData(typeof(InASignature))]
    [InlineData(typeof(InACall))]
    [InlineData(typeof(InATypeArgument))]
    [InlineData(typeof(InALambda))]
    [InlineData(typeof(InAnAsyncMethod))]
    public void Read_AUseWithoutAUsingLine_IsFoundInTheCompiledType(Type planted)
    {
        var type = (TypeDefinition)_tests.LookupToken(planted.MetadataToken);

        // Only outermost types have a namespace, so this copy of the nested type is given the one that it is declared in.
        type.Namespace = typeof(ProjectReaderTests).Namespace;
        var project = ProjectReader.Read("StreamMonitor.Tests", [type], new Dictionary<string, string>());

        var use = Assert.Single(project.Uses);
        Assert.Equal(new Folder("Architecture"), use.From);
        Assert.Equal(new Folder("Support"), use.To);
        Assert.EndsWith($"{planted.Name} uses {typeof(CommandResult).FullName}", use.Description);
    }

    [Theory]
    [InlineData("using Small.Hooks.Email;", "Hooks/Email")]
    [InlineData("global using Small.Hooks;", "Hooks")]
    [InlineData("using static Small.Hooks.Email.EmailHook;", "Hooks/Email")]
    [InlineData("using Queue = System.Collections.Generic.List<Small.Hooks.Hook>;", "Hooks")]
    public void Read_AUsingLine_IsAUseOfItsFolder(string line, string folder)
    {
        var texts = new Dictionary<string, string>
        {
            ["Hooks/Email/EmailHook.cs"] = "using Smaller.Hooks;\n\nnamespace Small.Hooks.Email;\n",
            ["Storage/Ledger.cs"] = $"using System.Text;\n{line}\n\nnamespace Small.Storage;\n",
        };

        var project = ProjectReader.Read("Small", [], texts);

        var use = Assert.Single(project.Uses);
        Assert.Equal(new Folder("Storage"), use.From);
        Assert.Equal(new Folder(folder), use.To);
        Assert.StartsWith("Storage/Ledger.cs has a using line for Small.Hooks", use.Description);
        Assert.Equal(["Small.Hooks.Email", "Small.Storage"], project.Files.SelectMany(file => file.Namespaces));
    }

    [Fact]
    public void Read_AConstantWithoutAUsingLine_IsAUseUnlessInAComment()
    {
        var hook = new TypeDefinition("Small.Hooks", "Hook", TypeAttributes.Class);
        hook.Fields.Add(new FieldDefinition("MostAttempts", FieldAttributes.Public | FieldAttributes.Literal, _tests.TypeSystem.Int32));
        var texts = new Dictionary<string, string>
        {
            ["Storage/Ledger.cs"] = "int attempts = Hooks.Hook.MostAttempts;",
            ["Storage/Journal.cs"] = "    // At most Hook.MostAttempts rows.",
        };

        var project = ProjectReader.Read("Small", [hook], texts);

        var expected = new Use(new Folder("Storage"), new Folder("Hooks"), "Storage/Ledger.cs uses the constant Hook.MostAttempts");
        Assert.Equal([expected], project.Uses);
    }

    private interface IMarked<T>;

    private sealed class InAnInterface : IMarked<CommandResult>;

    private sealed class InAConstraint<T>
        where T : IMarked<CommandResult>;

    [TypeConverter(typeof(CommandResult))]
    private sealed class InAnAttribute;

    private static class InASignature
    {
        public static List<CommandResult[]>? Nothing() => null;
    }

    private static class InACall
    {
        public static int Start() => CommandResult.Json().Id;
    }

    private static class InATypeArgument
    {
        public static int Count() => Enumerable.Empty<CommandResult>().Count();
    }

    private static class InALambda
    {
        public static Func<object, bool> Test() => value => value is CommandResult;
    }

    private static class InAnAsyncMethod
    {
        public static async Task RunAsync() => await CommandResult.Json();
    }
}
