using System.Globalization;
using System.Text.Json.Nodes;
using StreamMonitor.Cli.Reports.Html;
using StreamMonitor.Engine.Analysis;
using StreamMonitor.TimeSeries.Linearity;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Reports;

/// <summary>A series' frequencies and times as people read them: in seconds, days or years, or by the sample if it has no rate.</summary>
internal static class SeriesUnits
{
    private const int PlotColumns = 900;
    private const int SecondsPerDay = 86_400;
    private const double DaysPerYear = 365.2425;

    // Below this rate in Hz, a sample every quarter of an hour or so, time is counted in days.
    private const double SlowRate = 1e-3;

    // A calendar series lies on an even grid, which misses the first of the month by a day or two.
    // This much later, a sample's time is safely inside its own month.
    private const long IntoTheMonth = 5 * SecondsPerDay * DataTime.Second;

    /// <summary>Rounds to significant digits. Unlike the G format, this prints 4300 and not 4.3E+03.</summary>
    public static double Digits(this double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    public static string Brief(this double value, int digits) =>
        value.Digits(digits).ToString(Math.Abs(value) < 1e6 ? "G" : $"G{digits}", null);

    /// <summary>The unit of time that suits the rate, and how many samples there are in one.</summary>
    public static (string Name, double Samples) TimeUnit(this RecordedSeries series) => series switch
    {
        { HasRate: false } => ("sample", 1),
        { IsCalendar: true } => ("year", series.SampleRate * SecondsPerDay * DaysPerYear),
        { SampleRate: < SlowRate } => ("day", series.SampleRate * SecondsPerDay),
        _ => ("second", series.SampleRate),
    };

    public static string FrequencyUnit(this RecordedSeries series)
    {
        string unit = series.TimeUnit().Name;
        return unit == "second" ? "Hz" : $"cycles per {unit}";
    }

    /// <summary>In the <see cref="FrequencyUnit"/>.</summary>
    public static double Frequency(this RecordedSeries series, double omega) => omega / (2 * Math.PI) * series.TimeUnit().Samples;

    /// <summary>The place of a sample on the <see cref="TimeAxis"/>.</summary>
    public static double Elapsed(this RecordedSeries series, int index) => index / series.TimeUnit().Samples;

    /// <summary>The time of a sample, or only its year and month in a calendar series.</summary>
    public static string Date(this RecordedSeries series, int index) => series.IsCalendar
        ? DataTime.Format(series.TimeOf(index) + IntoTheMonth)[.."yyyy-mm".Length]
        : DataTime.Format(series.TimeOf(index));

    /// <summary>NaN if the rate is not known.</summary>
    public static double Hertz(this RecordedSeries series, double omega) =>
        series.HasRate ? omega / (2 * Math.PI) * series.SampleRate : double.NaN;

    public static string Describe(this RecordedSeries series, params double[] omegas) =>
        $"{string.Join(" and ", omegas.Select(omega => $"{series.Frequency(omega):G4}"))} {series.FrequencyUnit()}";

    public static string Describe(this TestOutcome test) => test.PValue < 1e-4 ? "p < 0.0001" : $"p = {test.PValue:G2}";

    public static JsonObject ToJson(this TestOutcome test) =>
        new() { ["statistic"] = Findings.Number(test.Statistic), ["pValue"] = Findings.Number(test.PValue) };

    /// <summary>The horizontal axis for the samples from first to last.</summary>
    public static Axis TimeAxis(this RecordedSeries series, int first, int last) =>
        new($"Time from the start, in {series.TimeUnit().Name}s", series.Elapsed(first), series.Elapsed(last));

    /// <summary>Values from sample <paramref name="first"/> on. Where they outnumber the pixels, each column shows its extremes.</summary>
    public static LinePlot Plot(this RecordedSeries series, string title, double[] values, int first = 0)
    {
        int step = (values.Length + PlotColumns - 1) / PlotColumns;
        var points = new List<(double X, double Y)>();
        foreach (var (column, chunk) in values.Chunk(step).Index())
        {
            double x = series.Elapsed(first + (column * step));
            double[] extremes = [chunk.Min(), chunk.Max()];
            points.AddRange(extremes.Distinct().Select(y => (x, y)));
        }

        var heights = Axis.Around("", points.Select(point => point.Y));
        var frame = new PlotFrame(series.TimeAxis(first, first + values.Length - 1), heights, Width: 980, Height: 240);
        return new LinePlot(title, frame, [new Line("", points)]);
    }
}
