using StreamMonitor.Benchmarks;
using StreamMonitor.Benchmarks.Load;

const string Labels = "../shared/data/pnw/labels.csv";

// The arguments choose benchmarks by name. With none, all of these are run.
(string Name, Action Run)[] benchmarks =
[
    ("kernel", KernelBenchmark.Run),
    ("grid", GridBenchmark.Run),
    ("likelihood", LikelihoodBenchmark.Run),
    ("steim", SteimBenchmark.Run),
    ("replay", ReplayBenchmark.Run),
    ("streams", StreamsBenchmark.Run),
    ("states", StatesBenchmark.Run),
    ("association", AssociationBenchmark.Run),
    ("days", ReplayBenchmark.RunDays),
    ("inspect", ReplayBenchmark.RunInspect),
    ("toolkit", ToolkitBenchmark.Run),
    ("training", File.Exists(Labels) ? () => TrainingBenchmark.Run(Labels) : () => Console.WriteLine($"Training needs {Labels}")),
];

int[] numbers = [.. args.Skip(1).Select(text => int.TryParse(text, out int number) ? number : 0)];
int Number(int place, int otherwise) => numbers.ElementAtOrDefault(place) is > 0 and var given ? given : otherwise;
Action? chosen = args switch
{
    _ when args.All(name => benchmarks.Any(benchmark => benchmark.Name == name)) =>
        () => benchmarks.Where(each => args.Length == 0 || args.Contains(each.Name)).ToList().ForEach(each => each.Run()),
    _ when numbers.Any(number => number is < 1 or > 1_000_000) => null,
    ["load", ..] => () => LoadBenchmark.Steady(seconds: Number(0, 600), streams: Number(1, 10_000), nodes: Number(2, 0)),
    ["ramp", ..] => () => LoadBenchmark.Ramp(stepSeconds: Number(0, 10), streams: Number(1, 10_000)),
    ["soak", ..] => () => LoadBenchmark.Soak(seconds: Number(0, 600), streams: Number(1, 1000), speed: Number(2, 30)),
    ["small", ..] => () => LoadBenchmark.Small(seconds: Number(0, 600), streams: Number(1, 3)),
    ["serve", ..] => () => LoadBenchmark.Serve(seconds: Number(0, 600), streams: Number(1, 10_000), port: Number(2, 0)),
    ["kernel-row"] => KernelBenchmark.RunRow,
    _ => null,
};
if (chosen is null)
{
    Console.Error.WriteLine($"The benchmarks are: {string.Join(", ", benchmarks.Select(benchmark => benchmark.Name))}");
    Console.Error.WriteLine("Only when named: load [SECONDS [STREAMS [NODES]]], ramp or small [SECONDS [STREAMS]],");
    Console.Error.WriteLine("  soak [SECONDS [STREAMS [SPEED]]], serve [SECONDS [STREAMS [PORT]]]");
    return 2;
}

chosen();
return 0;
