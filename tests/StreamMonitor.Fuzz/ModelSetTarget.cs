using System.Text;
using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Processing;
using StreamMonitor.Engine.Verdicts;
using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Discriminant;
using StreamMonitor.TimeSeries.Forecasting;

namespace StreamMonitor.Fuzz;

/// <summary>A model set, which is then monitored with, classified with and drawn from.</summary>
internal static class ModelSetTarget
{
    private const int Samples = 1600;

    private static readonly string[] Names = ["quiet", "faulty"];

    public static ModelSet Resampled => new(Names, Models) { SampleRate = Monitoring.Rate / 2, Transform = new(Logarithm.None, [1]) };

    public static ModelSet States => new(Names, Models)
    {
        SampleRate = Monitoring.Rate,
        States = new StateClasses(10, 32, 2, new(1, 9), new(1, 9), new ParameterChoice(1, [new(1, 1)]), Spreads(3)),
    };

    public static ModelSet Events => new(Names, [])
    {
        SampleRate = Monitoring.Rate,
        Events = new EventClasses(1, false, [new(1, 9), new(1, 9)], [new(1, [64, 128], new ParameterChoice(1, []), Spreads(4))]),
    };

    private static BilinearModel[] Models => [new(1, 0, [0.2], [0.2], [new(1, 1, 0.1)]), new(900, 1, [0.4, -0.2])];

    public static IEnumerable<byte[]> Seeds() =>
    [
        .. new[] { Resampled, States, Events }.Select(set => Encoding.UTF8.GetBytes(set.ToJson().ToJsonString())),
        [.. """
            {"sampleRate":5,"transform":{"log":"ln","differences":[1,12],"start":[3]},"presample":10, // A comment.
             "models":[{"name":"gr\u00f6\u00dfer","description":"","variance":1e-2},]}
            """u8],
        [.. """
            {"models":[{"name":"a","variance":1,"ar":[0.5]},{"name":"b","variance":9e2,"ma":[0.5]}],
             "states":{"threshold":10,"frame":64,"confirmation":1,"ofFrame":{"slope":1,"limit":9},"ofRecord":{"slope":1,"limit":9}}}
            """u8],
    ];

    public static bool Read(byte[] input)
    {
        if (Load(input) is not { } set)
        {
            return false;
        }

        var processor = new StreamProcessor(Monitoring.Stream, Monitoring.Profile with { Models = set });
        processor.Feed(0, Samples);
        processor.Finish();
        Classify(set);
        Draw(set);
        return true;
    }

    private static ModelSet? Load(byte[] input)
    {
        string path = Path.GetTempFileName();
        try
        {
            File.WriteAllBytes(path, input);
            return ModelSet.Load(path);
        }
        catch (InvalidDataException)
        {
            return null;
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static void Classify(ModelSet set)
    {
        var classifier = new StreamClassifier(set, new ClassifyOptions());
        using var block = Monitoring.Block(0, Samples);
        classifier.Add(block);
        try
        {
            classifier.Finish();
        }
        catch (FormatException)
        {
            // The set is for another rate.
        }
    }

    private static void Draw(ModelSet set)
    {
        try
        {
            _ = Scenario.Draw(set, set.Names.Select(name => (name, 50L)), seed: 1).ToList();
        }
        catch (InvalidDataException)
        {
            // A model is explosive, or the set holds classes of events.
        }
    }

    private static ClassSpread[] Spreads(int size) =>
    [
        .. Names.Select((_, k) => new ClassSpread(
            [.. Enumerable.Repeat<double>(k, size)], [.. Enumerable.Range(0, size).Select(row => (double[])[.. new double[row], 1])])),
    ];
}
