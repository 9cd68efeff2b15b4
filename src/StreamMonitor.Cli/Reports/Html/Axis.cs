namespace StreamMonitor.Cli.Reports.Html;

/// <summary>A linear axis of a plot.</summary>
internal sealed record Axis(string Label, double Min, double Max)
{
    /// <summary>An axis that just holds the finite values.</summary>
    public static Axis Around(string label, IEnumerable<double> values)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        double min = finite.Min();
        double max = finite.Max();
        double margin = max > min ? 0.03 * (max - min) : Math.Max(1, Math.Abs(min));
        return new Axis(label, min - margin, max + margin);
    }

    /// <summary>0 at <see cref="Min"/> and 1 at <see cref="Max"/>.</summary>
    public double Fraction(double value) => (value - Min) / (Max - Min);

    /// <summary>The multiples of a step of 1, 2 or 5 times a power of ten; three to seven of them.</summary>
    public IEnumerable<double> Ticks()
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10((Max - Min) / 6)));
        double step = power * ((double[])[1, 2, 5, 10]).First(factor => (Max - Min) / (factor * power) <= 6.001);
        double first = Math.Ceiling((Min / step) - 1e-9);

        // Adding zero turns −0 into 0.
        return Enumerable.Range(0, 7).Select(i => ((first + i) * step) + 0.0).TakeWhile(tick => tick <= Max + (1e-9 * step));
    }
}
