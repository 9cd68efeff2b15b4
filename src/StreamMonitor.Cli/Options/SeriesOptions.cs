using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.IO.Enumeration;
using StreamMonitor.Cli.Output;
using StreamMonitor.Engine.Analysis;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Cli.Options;

/// <summary>The recordings, streams and time range of a command that works on whole series.</summary>
internal sealed class SeriesOptions(Command command)
{
    private const double MostSeconds = 1e12;

    private readonly RecordingOptions _recordings = new(command);

    private readonly Option<TimeMark?> _from =
        AddMark(command, "--from", "Start at this time, or this many seconds after a stream's first sample.");

    private readonly Option<TimeMark?> _to =
        AddMark(command, "--to", "Stop before this time, or this many seconds after a stream's first sample.");

    private readonly Option<string[]> _streams =
        command.Texts("--stream", "ID", "Only the streams that match, with * and ? as wildcards. May be repeated.");

    /// <summary>Reads the streams that were asked for, and also the one named <paramref name="also"/>.</summary>
    public IReadOnlyList<RecordedSeries> Read(ParseResult parsed, Terminal terminal, SeriesSelection selection, string? also = null)
    {
        var (files, options) = _recordings.Resolve(parsed, terminal);
        string[] patterns = parsed.GetValue(_streams) ?? [];
        selection = selection with
        {
            From = parsed.GetValue(_from),
            To = parsed.GetValue(_to),
            WantsStream = stream => patterns is [] || stream == also || MatchesAny(patterns, stream),
        };

        var progress = new ProgressLine(terminal);
        var blocks = WithProgress(TimeOrder.Merge(files, options), progress);
        var series = SeriesReader.Read(blocks, selection, (stream, cause) => terminal.Fail(DisplayText.Escape($"{stream}: {cause}")));
        progress.Finish();
        if (series.Count == 0 && patterns is not [] && !terminal.HasFailed)
        {
            terminal.Fail("no stream matches --stream; 'streammon inspect' lists them");
        }

        // Someone who writes --from 1750 for a yearly series most likely means the year.
        if (selection.From is { Time: null, Seconds: > 0 } from && series.Any(one => from.Seconds * one.SampleRate < 0.5))
        {
            terminal.Note($"--from {from.Seconds} counts seconds, which is less than one sample here; a date is written as 1750-01-01");
        }

        RecordingOptions.RequireStreams(series.Count, terminal);
        return [.. series.Select(one => one with { HasRate = one.HasRate || options.SampleRate is not null })];
    }

    private static bool MatchesAny(string[] patterns, string stream) =>
        patterns.Any(pattern => stream == pattern || FileSystemName.MatchesSimpleExpression(pattern, stream));

    private static IEnumerable<SampleBlock> WithProgress(IEnumerable<SampleBlock> blocks, ProgressLine progress)
    {
        foreach (var block in blocks)
        {
            progress.Show(() => $"reading {block.Stream} at {DataTime.Format(block.Start, decimals: 3)}");
            yield return block;
        }
    }

    private static Option<TimeMark?> AddMark(Command command, string name, string description) => command.With(new Option<TimeMark?>(name)
    {
        Description = description,
        HelpName = "TIME|S",
        CustomParser = result => ParseMark(name, result),
    });

    private static TimeMark ParseMark(string name, ArgumentResult result)
    {
        string text = result.Tokens[0].Value;
        if (DataTime.TryParse(text, out long time))
        {
            return new TimeMark(time, 0);
        }

        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double seconds);
        if (!isNumber || seconds is not (>= 0 and < MostSeconds))
        {
            result.AddError($"{name} must be a time like 2024-01-31T23:59:59Z, or a number of seconds, not '{text}'");
        }

        return new TimeMark(null, seconds);
    }
}
