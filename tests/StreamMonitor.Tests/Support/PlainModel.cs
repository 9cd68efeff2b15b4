using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.Tests.Support;

/// <summary>A bilinear model's equation as a plain loop, independent of the product's simulator and filters.</summary>
internal static class PlainModel
{
    private const int BurnIn = 500;

    /// <summary>A synthetic series. The shocks are Gaussian unless a function reshapes them.</summary>
    public static double[] Draw(BilinearModel model, int count, int seed, Func<double, double>? reshape = null)
    {
        double[] e = Signals.Noise(BurnIn + count, seed, Math.Sqrt(model.Variance));
        if (reshape is not null)
        {
            e = [.. e.Select(reshape)];
        }

        var x = new double[e.Length];
        for (int t = Lead(model); t < x.Length; t++)
        {
            x[t] = Predict(model, x, e, t) + e[t];
        }

        return x[BurnIn..];
    }

    /// <summary>
    /// The mean square of the one-step errors in units of the scale, once the start is forgotten. Each counts for 9 at most,
    /// because even the true model has rare bursts.
    /// </summary>
    public static double PredictionError(BilinearModel model, double[] x, double scale = 1)
    {
        var e = new double[x.Length];
        for (int t = Lead(model); t < x.Length; t++)
        {
            e[t] = x[t] - Predict(model, x, e, t);
        }

        return e.Skip(BurnIn).Average(error => Math.Min(9, error * error / (scale * scale)));
    }

    private static int Lead(BilinearModel model) => Math.Max(model.MaxXLag, model.MaxShockLag);

    private static double Predict(BilinearModel model, double[] x, double[] e, int t)
    {
        double sum = model.Constant;
        for (int i = 1; i <= model.Ar.Count; i++)
        {
            sum += model.Ar[i - 1] * x[t - i];
        }

        for (int j = 1; j <= model.Ma.Count; j++)
        {
            sum += model.Ma[j - 1] * e[t - j];
        }

        foreach (var term in model.Bilinear)
        {
            sum += term.Value * x[t - term.XLag] * e[t - term.ShockLag];
        }

        return sum;
    }
}
