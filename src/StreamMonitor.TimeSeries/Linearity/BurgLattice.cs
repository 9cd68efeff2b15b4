using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamMonitor.TimeSeries.Linearity;

/// <summary>Burg's autoregression, raised one order at a time. Its forward errors are the residuals of that order.</summary>
internal sealed class BurgLattice(int capacity)
{
    private readonly double[] _forward = new double[capacity];

    // Stored shifted by the order, so that each error lines up with the forward error that it is paired with.
    private readonly double[] _backward = new double[capacity];
    private int _length;

    public int Order { get; private set; }

    /// <summary>e[t] = y[t] − Σ φ[j]·y[t−j], for the t that have a full past.</summary>
    public ReadOnlySpan<double> Residuals => _forward.AsSpan(Order, _length - Order);

    /// <summary>φ[1], φ[2] and so on, from the reflection coefficients by Levinson's recursion.</summary>
    public static double[] Coefficients(IEnumerable<double> reflections)
    {
        double[] phi = [];
        foreach (double k in reflections)
        {
            double[] lower = phi;
            phi = new double[lower.Length + 1];
            for (int j = 0; j < lower.Length; j++)
            {
                phi[j] = lower[j] - (k * lower[^(j + 1)]);
            }

            phi[^1] = k;
        }

        return phi;
    }

    public void Start(ReadOnlySpan<double> series)
    {
        _length = series.Length;
        Order = 0;
        Series.Centre(series, _forward);
        _forward.AsSpan(0, _length).CopyTo(_backward);
    }

    /// <summary>Goes up one order, and returns its reflection coefficient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Raise()
    {
        Order++;
        var forward = _forward.AsSpan(Order, _length - Order);
        var backward = _backward.AsSpan(0, forward.Length);
        var (cross, energy) = VectorSums.CrossAndEnergy(forward, backward);
        double k = energy > 0 ? 2 * cross / energy : 0;

        var f = MemoryMarshal.Cast<double, Vector<double>>(forward);
        var b = MemoryMarshal.Cast<double, Vector<double>>(backward)[..f.Length];
        var minusK = new Vector<double>(-k);
        for (int i = 0; i < f.Length; i++)
        {
            var later = f[i];
            var earlier = b[i];
            f[i] = Vector.MultiplyAddEstimate(minusK, earlier, later);
            b[i] = Vector.MultiplyAddEstimate(minusK, later, earlier);
        }

        for (int t = f.Length * Vector<double>.Count; t < forward.Length; t++)
        {
            double later = forward[t];
            double earlier = backward[t];
            forward[t] = later - (k * earlier);
            backward[t] = earlier - (k * later);
        }

        return k;
    }

    /// <summary>Fits <paramref name="order"/>, or fits the order up to it that minimises N ln v + 2p.</summary>
    /// <param name="series">The series.</param>
    /// <param name="order">The order, or the highest.</param>
    /// <param name="chooseByAic">Which of the two it is.</param>
    /// <param name="reflections">If not empty, receives the reflection coefficient of each order.</param>
    public void Fit(ReadOnlySpan<double> series, int order, bool chooseByAic, Span<double> reflections = default)
    {
        Start(series);
        double criterion = 0;
        double lowest = 0;
        int best = 0;
        while (Order < order)
        {
            double k = Raise();
            if (!reflections.IsEmpty)
            {
                reflections[Order - 1] = k;
            }

            if (chooseByAic)
            {
                criterion += (series.Length * Math.Log(1 - (k * k))) + 2;
                if (criterion < lowest)
                {
                    lowest = criterion;
                    best = Order;
                }
            }
        }

        if (chooseByAic && best < order)
        {
            Fit(series, best, chooseByAic: false);
        }
    }
}
