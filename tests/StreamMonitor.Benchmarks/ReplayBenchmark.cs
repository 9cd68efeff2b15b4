using StreamMonitor.Cli;
using StreamMonitor.Cli.Output;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Benchmarks;

/// <summary>The commands <c>replay</c> and <c>inspect</c> on Steim-2 files, with their defaults.</summary>
internal static class ReplayBenchmark
{
    private const string Stream = "XX.ONE..HHZ";
    private const int Hour = 3600 * Steim2Records.SampleRate;

    /// <summary>The whole command, but in this process, so that it is as warm as the kernel that it is measured against.</summary>
    public static void Run()
    {
        using var folder = new TempFolder();
        int[] samples = Recording(hours: 6);
        string file = Write(folder, day: 0, samples);
        long Replay() => CommandLine.RunAsync(["replay", file, "--json"], new Terminal(TextWriter.Null, Console.Error)).Result == 0
            ? samples.Length
            : throw new InvalidOperationException("The replay failed.");

        double[] rates = Race.Rates(Replay, KernelBenchmark.Kernel);
        Console.WriteLine("replay of one stream of Steim-2 with an event an hour, with every detector on, on one core");
        Console.WriteLine(
            $"  {rates[0] / 1e6:F1} million samples/s, which is {100 * rates[0] / rates[1]:F0}% of the kernel's {rates[1] / 1e6:F1}");
    }

    /// <summary>Whole processes, from start to exit.</summary>
    public static void RunDays()
    {
        using var folder = new TempFolder();
        int[] samples = Recording(hours: 24);
        string[] files = [.. Enumerable.Range(0, 10).Select(day => Write(folder, day, samples))];
        Console.WriteLine("replay of days at 100 Hz, as a process: the best of three");
        foreach (int days in (int[])[1, 2, 5, 10])
        {
            var start = Command.Start(Command.Streammon, ["replay", "--json", .. files[..days]]);
            var best = Enumerable.Range(0, 3).Select(_ => Command.Run(start, watchMemory: true)).MinBy(outcome => outcome.Seconds);
            Console.WriteLine($"  {days,2}: {best.Seconds:F2} s, and at most {best.PeakMebibytes:F0} MiB");
        }
    }

    public static void RunInspect()
    {
        using var folder = new TempFolder();
        var start = Command.Start(Command.Streammon, "inspect", Write(folder, day: 0, Steim2Records.Noise(Hour / 6, scale: 60)));
        double[] seconds = [.. Enumerable.Range(0, 11).Select(_ => Command.Run(start).Seconds).Order()];
        Console.WriteLine($"inspect of ten minutes at 100 Hz, as a process of {Path.GetFileName(Command.Streammon)}");
        Console.WriteLine($"  {seconds[5]:F3} s at the median, and {seconds[0]:F3} s at best");
    }

    /// <summary>Noise, with an event each hour that dies away over half a minute.</summary>
    private static int[] Recording(int hours) => [.. Steim2Records.Noise(hours * Hour, scale: 60).Select((x, t) =>
        (t % Hour) - (Hour / 2) is >= 0 and var age ? (int)Math.Round(x * (1 + (20 * Math.Exp(-age / 800.0)))) : x)];

    private static string Write(TempFolder folder, int day, int[] samples)
    {
        string path = folder.File($"day-{day}.mseed");
        using var file = File.Create(path);
        Steim2Records.Write(file, Stream, day * 86_400 * DataTime.Second, samples);
        return path;
    }
}
