namespace StreamMonitor.Benchmarks;

/// <summary>The commands <c>fit</c> and <c>analyze</c> as a user runs them, from the start of the process to its end.</summary>
internal static class ToolkitBenchmark
{
    private const int Rounds = 3;

    public static void Run()
    {
        Console.WriteLine($"Whole commands, the median of {Rounds} runs on {Environment.ProcessorCount} cores");
        string[] sunspots = ["fit", "data/series/sunspots.csv", "--holdout", "35", "--search", "subset"];
        Time("the sunspot subset search", sunspots);
        Time("the same by plain AIC, to 6 terms", [.. sunspots, "--rule", "aic", "--max-terms", "6"]);

        // A sharp resonance and an MA term make the bandwidths and the AR order of the test large, which is the costly case.
        using var folder = new TempFolder();
        string models = folder.File("models.json"), day = folder.File("day.mseed");
        File.WriteAllText(models, """
            {"models": [{"name": "m", "variance": 1, "ar": [1.8, -0.99], "ma": [0.9], "bilinear": [{"x": 1, "e": 1, "value": 0.002}]}]}
            """);
        Execute(["simulate", "--models", models, "--samples", "8640000", "--rate", "100", "--out", day]);
        Time("analyze, a synthetic day at 100 Hz", ["analyze", day]);
    }

    private static void Time(string name, string[] arguments)
    {
        var (seconds, notes) = Enumerable.Range(0, Rounds).Select(_ => Execute(arguments)).Order().ElementAt(Rounds / 2);
        Console.WriteLine($"  {name}: {seconds:F2} s, with {notes} line(s) of notes and progress");
    }

    private static (double Seconds, int Notes) Execute(string[] arguments)
    {
        var outcome = Command.Run(Command.Start(Command.Streammon, arguments));
        return (outcome.Seconds, outcome.Notes.Count(c => c == '\n'));
    }
}
