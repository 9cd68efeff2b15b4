using System.CommandLine;
using StreamMonitor.Engine.Models;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.Cli.Options;

/// <summary>The <c>--models</c> and <c>--model</c> of a command that works with one model of a set.</summary>
internal sealed class ModelOptions
{
    private readonly Option<string> _models;
    private readonly Option<string> _model;

    public ModelOptions(Command command, string description, bool required)
    {
        _models = command.Models(description);
        _models.Required = required;
        _model = command.Text("--model", "NAME", "Which model of --models. The default is the first.");
    }

    /// <summary>Null if <c>--models</c> was not given.</summary>
    public ModelSet? Load(ParseResult parsed)
    {
        if (parsed.GetValue(_models) is { } path)
        {
            return ModelSet.Load(path);
        }

        if (parsed.GetValue(_model) is not null)
        {
            throw new UsageException("--model needs --models");
        }

        return null;
    }

    /// <summary>The model that <c>--model</c> names, or else the one with the stream's name, or else the first.</summary>
    public (string Name, BilinearModel Model) Choose(ParseResult parsed, ModelSet set, string? stream = null)
    {
        string name = parsed.GetValue(_model) ?? set.Names.FirstOrDefault(name => name == stream) ?? set.Names[0];
        return (name, set.Get(name));
    }
}
