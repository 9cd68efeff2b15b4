using System.CommandLine;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Models;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.MiniSeed;
using StreamMonitor.Waveforms.Tables;

namespace StreamMonitor.Cli.Commands.Simulate;

internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "simulate",
            "Draw a synthetic series. Example: streammon simulate "
            + "--models configs/two-models.json --model quiet --samples 5000 --then faulty:5000 --out x.csv");
        var options = new SimulateOptions(command);
        command.SetAction(parsed => Execute(parsed, options, terminal));
        return command;
    }

    private static void Execute(ParseResult parsed, SimulateOptions options, Terminal terminal)
    {
        var set = ModelSet.Load(parsed.GetRequiredValue(options.Models));
        var stages = options.Stages(parsed, set);
        long count = stages.Sum(stage => stage.Samples);
        double? knownRate = parsed.GetValue(options.Rate) ?? set.SampleRate;
        double rate = knownRate ?? 1;
        long start = options.StartTime(parsed, count, rate);
        var series = Scenario.Draw(set, stages, parsed.GetValue(options.Seed));
        if (set.SampleRate is { } setRate && !SampleBlock.SameRate(setRate, rate))
        {
            terminal.Note($"the set is made for {setRate:G7} Hz, so at {rate:G7} Hz every frequency is shifted");
        }

        string path = parsed.GetRequiredValue(options.Out);
        if (options.IsMiniSeed(parsed))
        {
            string stream = options.StreamId(parsed);
            OutputFile.Write(path, file => MiniSeedWriter.Write(file, stream, start, rate, series));
        }
        else if (knownRate is null && parsed.GetValue(options.Start) is null)
        {
            OutputFile.Write(path, file => CsvWriter.Write(file, series));
        }
        else
        {
            OutputFile.Write(path, file => CsvWriter.Write(file, start, rate, series));
        }

        terminal.Note($"wrote {count} synthetic samples to {(path == "-" ? "standard output" : path)}");
    }
}
