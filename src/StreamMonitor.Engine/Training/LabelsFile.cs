using StreamMonitor.Engine.Verdicts;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;
using StreamMonitor.Waveforms.Tables;

namespace StreamMonitor.Engine.Training;

/// <summary>Reads a table of labelled files, and the files that it names.</summary>
internal static class LabelsFile
{
    /// <summary>Of all records together, at eight bytes each.</summary>
    public const long MostSamples = 500_000_000;

    private const int MostStreamsInFile = 1000;

    /// <summary>A row that cannot be used is reported with its line, and left out.</summary>
    /// <param name="path">The labels file.</param>
    /// <param name="options">Where to report, and the rate of text for which the table gives none.</param>
    /// <param name="progress">Told the share that has been read.</param>
    /// <param name="mostClasses">A table with more is refused without reading the rest of its files.</param>
    /// <exception cref="InvalidDataException">The table itself cannot be read, or its records are too many to hold.</exception>
    public static IReadOnlyList<LabelledRecord> Read(
        string path, ReadOptions options, Action<double> progress, int mostClasses = int.MaxValue)
    {
        var rows = NamedColumns.Read(path, options, "file", "label");
        var records = new List<LabelledRecord>();

        // A spreadsheet's autocorrect must not split a class in two.
        var spellings = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        long samples = 0;
        foreach (var (index, row) in rows.Index())
        {
            progress((double)index / rows.Count);
            try
            {
                var record = ReadRow(row, Path.GetDirectoryName(path) ?? "", options);
                spellings.TryAdd(record.Label, record.Label);
                records.Add(record with { Label = spellings[record.Label] });
                samples += record.Samples.Length;
            }
            catch (FormatException error)
            {
                string file = row["file"].Length > 0 ? $"{row["file"]}: " : "";
                options.Report(new InputNotice(path, $"line {row.Line}", file + error.Message, IsError: true));
            }

            if (spellings.Count > mostClasses)
            {
                throw new InvalidDataException($"{path}, line {row.Line}: the labels so far are above the limit of {mostClasses} classes");
            }

            if (samples > MostSamples)
            {
                throw new InvalidDataException($"{path}, line {row.Line}: the records so far are above the limit of {MostSamples} samples");
            }
        }

        return rows.Count > 0 ? records : throw new InvalidDataException($"{path}: it has no rows");
    }

    private static LabelledRecord ReadRow(NamedColumns row, string folder, ReadOptions options)
    {
        double? rate = row.Number("sample_rate_hz"), onsetSeconds = row.Number("onset_s");
        string file = Locate(folder, row["file"]);
        Require(row["label"].Length is > 0 and <= 200, "its label must have 1 to 200 characters");
        Require(rate is null or (>= 1e-9 and <= 1e8), "sample_rate_hz must be from 1e-9 to 1e8");

        var readOptions = options with { SampleRate = rate ?? options.SampleRate, RateOptionName = "sample_rate_hz or --rate" };
        var recording = ReadStream(file, row["stream"], readOptions);
        double[] samples = recording.Finish();
        double? onset = onsetSeconds * recording.SampleRate;
        Require(
            onset is null || (onset >= 0 && onset < samples.Length - 1),
            $"onset_s lies outside its {samples.Length / recording.SampleRate:G6} s");
        int? first = onset is { } at ? (int)Math.Round(at) : null;
        Require(samples.Skip(first ?? 0).Where(double.IsFinite).Distinct().Skip(1).Any(), "it is flat: its value never changes");
        return new LabelledRecord
        {
            File = row["file"],
            Label = row["label"],

            // Two rows of one file share its noise and its sensor, and must not vouch for each other.
            Group = row["group"].Length > 0 ? row["group"] : Path.GetFullPath(file),
            SampleRate = recording.SampleRate,
            Samples = samples,
            Onset = first,
        };
    }

    private static string Locate(string folder, string name)
    {
        Require(name.Length > 0, "the row names no file");

        // A table made on Windows has backslashes.
        return ((string[])[name, name.Replace('\\', '/')]).Select(spelling => Path.Combine(folder, spelling)).FirstOrDefault(File.Exists)
            ?? throw new FormatException("no such file");
    }

    private static Recording ReadStream(string file, string wanted, ReadOptions options)
    {
        var streams = new OrderedDictionary<string, Recording?>();
        bool IsWanted(string id) => wanted.Length == 0 || id == wanted || id.EndsWith($".{wanted}", StringComparison.Ordinal);
        foreach (var block in new RecordingFile(file).Read(options))
        {
            using (block)
            {
                if (!streams.TryGetValue(block.Stream, out var recording))
                {
                    Require(streams.Count < MostStreamsInFile, $"it has more than the limit of {MostStreamsInFile} streams");
                    streams.Add(block.Stream, recording = IsWanted(block.Stream) ? new Recording() : null);
                }

                recording?.Add(block);
            }
        }

        var found = streams.Where(stream => stream.Value is not null).ToList();
        if (found.Count > 1 && found.FindAll(stream => stream.Key.Split('.') is [_, _, _, [_, _, 'Z']]) is [var vertical])
        {
            options.Report(
                new InputNotice(file, null, "its vertical channel is used; the column 'stream' chooses another", IsError: false));
            return vertical.Value!;
        }

        Require(streams.Count > 0, "it has no samples");
        Require(
            found.Count == 1,
            $"the column 'stream', or --column for all rows, must name one of its streams: {string.Join(", ", streams.Keys.Take(10))}");
        return found[0].Value!;
    }

    private static void Require(bool holds, string problem)
    {
        if (!holds)
        {
            throw new FormatException(problem);
        }
    }
}
