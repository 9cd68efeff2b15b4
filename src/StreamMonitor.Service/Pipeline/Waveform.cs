using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Tables;

namespace StreamMonitor.Service.Pipeline;

/// <summary>A stretch of a stream as it came.</summary>
/// <param name="Start">The time of the first sample.</param>
/// <param name="SampleRate">In Hz.</param>
/// <param name="Level">To be added to each sample. A float has too few digits for small wiggles on a large offset.</param>
/// <param name="HighPassHz">That of the stream's profile.</param>
/// <param name="Samples">Null in a gap.</param>
internal sealed record Waveform(long Start, double SampleRate, double Level, double? HighPassHz, float?[] Samples)
{
    public IEnumerable<double> Values() => Samples.Select(x => Level + x ?? double.NaN);

    public double[] HighPassed() => ShownSeries.HighPassed(Values(), SampleRate, HighPassHz);

    public double SecondsUntil(long time) => DataTime.SecondsBetween(Start, time);

    /// <summary>The number of the sample at a time, or of the nearer end.</summary>
    public int IndexOf(long time) => (int)Math.Clamp(Math.Round(SecondsUntil(time) * SampleRate), 0, Samples.Length);

    public Waveform Between(long from, long to) => this with
    {
        Start = DataTime.OfSample(Start, IndexOf(from), SampleRate),
        Samples = Samples[IndexOf(from)..Math.Max(IndexOf(from), IndexOf(to))],
    };

    public byte[] ToCsv()
    {
        using var text = new MemoryStream();
        CsvWriter.Write(text, Start, SampleRate, Values());
        return text.ToArray();
    }
}
