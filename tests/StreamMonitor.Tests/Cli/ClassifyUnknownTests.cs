using System.Text.Json.Nodes;
using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.Tests.Cli;

/// <summary>What <c>classify</c> says of synthetic series that are like a model of a hand-written set, and of those like none.</summary>
public sealed class ClassifyUnknownTests : IDisposable
{
    private const int Length = 2000;
    private const string PlusJson = """{"name": "plus", "variance": 1, "bilinear": [{"x": 2, "e": 1, "value": 0.3}]}""";
    private const string MinusJson = """{"name": "minus", "variance": 1, "bilinear": [{"x": 2, "e": 1, "value": -0.3}]}""";
    private const string Pair = $$"""{"models": [{{PlusJson}}, {{MinusJson}}]}""";
    private const string Lone = $$"""{"models": [{{PlusJson}}]}""";

    private static readonly BilinearModel Plus = new(1, bilinear: [new(2, 1, 0.3)]);
    private static readonly BilinearModel Minus = new(1, bilinear: [new(2, 1, -0.3)]);
    private static readonly BilinearModel Neither = new(1, ma: [0.6]);

    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("sprt")]
    [InlineData("share")]
    [InlineData("final")]
    public async Task ASeriesLikeNeitherModel_IsUnknown(string rule)
    {
        var verdict = await Classify(Pair, PlainModel.Draw(Neither, Length, seed: 1), "--rule", rule);

        Assert.Equal(("unknown", Length), (verdict.Text("model"), verdict.Number("samples")));
    }

    [Theory]
    [InlineData(250)]
    [InlineData(10_000)]
    public async Task Members_KeepTheirModelAndTheirEarlyDecision(int length)
    {
        for (int seed = 1; seed <= 10; seed++)
        {
            var verdict = await Classify(Pair, PlainModel.Draw(Minus, length, seed));

            Assert.Equal("minus", verdict.Text("model"));
            Assert.InRange(verdict.Number("samples"), 1, 200);
        }
    }

    [Fact]
    public async Task ALoneModel_IsToldFromItsMirrorImage()
    {
        Assert.Equal("plus", await ModelOf(Lone, PlainModel.Draw(Plus, Length, seed: 1)));
        Assert.Equal("unknown", await ModelOf(Lone, PlainModel.Draw(Minus, Length, seed: 1)));
    }

    [Theory]
    [InlineData(1.3, "a")]
    [InlineData(0.75, "a")]
    [InlineData(1.8, "unknown")]
    [InlineData(0.5, "unknown")]
    [InlineData(1e12, "unknown")]
    [InlineData(0, "unknown")]
    public async Task TheLevelOfTheShocks_MayWanderALittle(double gain, string expected)
    {
        const string Set = """{"models": [{"name": "a", "variance": 1, "ar": [0.5]}, {"name": "b", "variance": 1, "ar": [-0.5]}]}""";
        double[] x = PlainModel.Draw(new BilinearModel(1, ar: [0.5]), Length, seed: 1);

        Assert.Equal(expected, await ModelOf(Set, x.Select(value => gain * value)));
    }

    [Fact]
    public async Task GapsAndSpikes_ChangeNoAnswer()
    {
        static double Damage(double value, int t) => (t % 500) switch
        {
            >= 300 and < 320 => double.NaN,
            450 => 1e4,
            _ => value,
        };

        Assert.Equal("plus", await ModelOf(Pair, PlainModel.Draw(Plus, Length, seed: 2).Select(Damage)));
        Assert.Equal("unknown", await ModelOf(Pair, PlainModel.Draw(Neither, Length, seed: 2).Select(Damage)));
    }

    [Fact]
    public async Task TooFewSamplesToTell_AreNotUnknown()
    {
        var verdict = await Classify(Pair, PlainModel.Draw(Neither, 150, seed: 1), "--rule", "final");

        Assert.Equal(verdict.Text("leading"), verdict.Text("model"));
    }

    [Fact]
    public async Task TheSetsTransform_IsAppliedFirst()
    {
        const string Set = $$"""{"transform": {"differences": [1]}, "models": [{{PlusJson}}, {{MinusJson}}]}""";
        static double[] Walk(BilinearModel steps)
        {
            double level = 500;
            return [.. PlainModel.Draw(steps, Length, seed: 3).Select(step => level += step)];
        }

        Assert.Equal("plus", await ModelOf(Set, Walk(Plus)));
        Assert.Equal("unknown", await ModelOf(Set, Walk(Neither)));
    }

    [Fact]
    public async Task AFasterStream_IsTestedAtTheSetsRate()
    {
        // Halving the rate of white noise leaves white noise of about half the variance.
        const string Set = """{"sampleRate": 50, "models": [{"name": "white", "variance": 0.5}]}""";
        var red = new BilinearModel(0.15, ar: [0.9]);

        Assert.Equal("white", (await Classify(Set, Signals.Noise(10_000, seed: 4), "--rate", "100")).Text("model"));
        var verdict = await Classify(Set, PlainModel.Draw(red, 10_000, seed: 4), "--rate", "100");
        Assert.Equal(("unknown", 2 * 4096), (verdict.Text("model"), verdict.Number("samples")));
    }

    public void Dispose() => _folder.Dispose();

    private async Task<string?> ModelOf(string set, IEnumerable<double> x) => (await Classify(set, x)).Text("model");

    private async Task<JsonNode> Classify(string set, IEnumerable<double> x, params string[] options)
    {
        string[] command = ["classify", _folder.Write("x.csv", x), "--models", _folder.Write("set.json", set), .. options];
        return Assert.Single(await CommandResult.Json(command));
    }
}
