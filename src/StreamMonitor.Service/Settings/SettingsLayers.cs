using System.Text;
using Microsoft.Extensions.Configuration;
using StreamMonitor.Engine;

namespace StreamMonitor.Service.Settings;

/// <summary>The settings file, the environment and the command line, merged in that order, and which of them gave a key.</summary>
internal sealed class SettingsLayers
{
    // The framework goes through every key to list a section's, so the time to read settings grows with the square of their number.
    private const int MostValues = 25_000;

    private static readonly string[] EnvironmentSections = ["Monitor:", "Logging:", "Kestrel:"];

    private readonly string? _file;
    private readonly IConfiguration _environment;
    private readonly IConfiguration _overrides;

    /// <exception cref="InvalidDataException">The file is missing or is not JSON.</exception>
    public SettingsLayers(string? file, IEnumerable<KeyValuePair<string, string?>> overrides)
    {
        _file = file;
        var variables = new ConfigurationBuilder().AddEnvironmentVariables().Build();
        _environment = InMemory(Values(variables).Where(entry => IsTakenFromEnvironment(entry.Key)));

        // Of several overrides of one key, the last counts.
        _overrides = InMemory(overrides.Reverse().DistinctBy(entry => entry.Key, StringComparer.OrdinalIgnoreCase));

        // Copied and not chained, because a chained layer cannot take a value back with an empty one.
        Merged = new ConfigurationBuilder()
            .AddInMemoryCollection(file is null ? [] : ReadFile(file).AsEnumerable())
            .AddInMemoryCollection(Values(_environment))
            .AddInMemoryCollection(Values(_overrides))
            .Build();
    }

    public IConfiguration Merged { get; }

    /// <summary>Whether the settings are about to be run, so that what they name must be there.</summary>
    public bool IsForDaemon { get; init; }

    public bool HasFile => _file is not null;

    /// <summary>Where a key was set, for messages.</summary>
    public string Origin(string key)
    {
        if (_overrides.GetSection(key).Exists())
        {
            return "--set";
        }

        return _environment.GetSection(key).Exists() ? "environment" : _file ?? "settings";
    }

    /// <summary>A path in the file is relative to the file; one from anywhere else, to the working directory.</summary>
    public string Resolve(string key, string path)
    {
        bool isFromFile = _overrides[key] is null && _environment[key] is null;
        return isFromFile ? Path.Combine(Path.GetDirectoryName(_file) ?? "", path) : path;
    }

    private static bool IsTakenFromEnvironment(string key) =>
        key == "Urls" || EnvironmentSections.Any(section => key.StartsWith(section, StringComparison.OrdinalIgnoreCase));

    /// <summary>The keys that hold a value, without the sections that lead to them.</summary>
    private static IEnumerable<KeyValuePair<string, string?>> Values(IConfiguration layer) =>
        layer.AsEnumerable().Where(entry => entry.Value is not null);

    private static IConfigurationRoot InMemory(IEnumerable<KeyValuePair<string, string?>> entries) =>
        new ConfigurationBuilder().AddInMemoryCollection(entries).Build();

    private static IConfigurationRoot ReadFile(string file)
    {
        using var document = JsonFile.Read(file, MostValues);
        try
        {
            return new ConfigurationBuilder()
                .AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(document.RootElement.GetRawText())))
                .Build();
        }
        catch (FormatException error)
        {
            throw new InvalidDataException($"{file}: {error.Message}", error);
        }
    }
}
