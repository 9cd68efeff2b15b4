using System.CommandLine;
using System.Globalization;
using StreamMonitor.Cli.Options;
using StreamMonitor.Engine.Models;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.Simulate;

internal sealed class SimulateOptions(Command command)
{
    private const long MostSamples = 100_000_000_000;
    private const string CountRange = "a whole number from 1 to 1e11";

    // A station code of miniSEED 2 has at most five characters.
    private const int StationLength = 5;

    private static readonly string[] MiniSeedExtensions = [".mseed", ".miniseed", ".ms", ".msd", ".mseed2"];

    public Option<string> Models { get; } = command.Models("The model set.").Required();

    public Option<string> Model { get; } = command.Text("--model", "NAME", "The model to start with. The default is the first.");

    public Option<double?> Samples { get; } =
        command.Number("--samples", "N", "How many samples to draw from it.", IsCount, CountRange).Required();

    public Option<string[]> Then { get; } = command.Texts("--then", "NAME:N", "Go on with N samples of another model. May be repeated.");

    public Option<double?> Rate { get; } =
        command.Rate("The sample rate. The default is the set's, or 1. With a rate or --start, CSV gets a time column.");

    public Option<string> Start { get; } =
        command.Text("--start", "TIME", "The time of the first sample. The default is 1970-01-01T00:00:00Z.");

    public Option<int> Seed { get; } = command.With(new Option<int>("--seed")
    {
        Description = "The same seed gives the same series.",
        HelpName = "S",
        DefaultValueFactory = _ => 1,
    });

    public Option<string> Stream { get; } =
        command.Text("--stream", "NET.STA.LOC.CHA", "The miniSEED id. The default is made from the file's name.");

    public Option<string> Format { get; } = command.Choice("--format", "The default is mseed for a .mseed file, else csv.", "csv", "mseed");

    public Option<string> Out { get; } = command.Text("--out", "FILE", "The file to write. - is standard output.").Required();

    /// <summary>The models to draw from, in turn, and how many samples of each.</summary>
    public (string Model, long Samples)[] Stages(ParseResult parsed, ModelSet set)
    {
        string firstModel = parsed.GetValue(Model) ?? set.Names[0];
        long firstSamples = (long)parsed.GetValue(Samples).GetValueOrDefault();
        string[] further = parsed.GetValue(Then) ?? [];
        return [(firstModel, firstSamples), .. further.Select(ParseStage)];
    }

    /// <summary>The time of the first sample. The whole series must fit into data time.</summary>
    public long StartTime(ParseResult parsed, long samples, double sampleRate)
    {
        long start = 0;
        bool isValid = parsed.GetValue(Start) is not { } text || DataTime.TryParse(text, out start);
        if (!isValid || !DataTime.CanHold(start, samples, sampleRate))
        {
            throw new UsageException("--start must be like 2024-01-31T23:59:59Z, and the series must lie in the years 1680 to 2259");
        }

        return start;
    }

    public bool IsMiniSeed(ParseResult parsed)
    {
        if (parsed.GetValue(Format) is { } format)
        {
            return format == "mseed";
        }

        return MiniSeedExtensions.Contains(Path.GetExtension(parsed.GetRequiredValue(Out)), StringComparer.OrdinalIgnoreCase);
    }

    public string StreamId(ParseResult parsed)
    {
        if (parsed.GetValue(Stream) is { } given)
        {
            return given;
        }

        // The station is the end of the file's name, because the end is what tells sim001 from sim002.
        string name = Path.GetFileNameWithoutExtension(parsed.GetRequiredValue(Out));
        string station = string.Concat(name.Where(char.IsAsciiLetterOrDigit).TakeLast(StationLength));

        // XX is the network code that is set aside for test data.
        return station.Length > 0 ? $"XX.{station.ToUpperInvariant()}..HHZ" : "XX.SIM..HHZ";
    }

    private static bool IsCount(double value) => double.IsInteger(value) && value is >= 1 and <= MostSamples;

    private static (string Model, long Samples) ParseStage(string text)
    {
        int colon = text.LastIndexOf(':');
        if (colon <= 0 || !double.TryParse(text.AsSpan(colon + 1), CultureInfo.InvariantCulture, out double count) || !IsCount(count))
        {
            throw new UsageException($"--then takes NAME:N, where N is {CountRange}, not '{text}'");
        }

        return (text[..colon], (long)count);
    }
}
