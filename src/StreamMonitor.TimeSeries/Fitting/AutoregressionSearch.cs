using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// Autoregressions by least squares on the series less its mean, chosen by AIC. The constant is then mean·(1 − Σ φ).
/// </summary>
public sealed class AutoregressionSearch
{
    // Trying every subset of n lags takes 2^n fits.
    private const int LargestExhaustive = 16;

    // A residual sum of squares below this share of the series' own is only rounding error.
    private const double RoundingShare = 1e-13;

    private readonly BilinearFitter _fitter;
    private readonly double _mean;
    private readonly LagMoments _moments;

    /// <summary>Tries the orders from 1 to <paramref name="maxOrder"/>, or to the fitter's conditioning.</summary>
    /// <exception cref="UnsuitableSeriesException">The series is perfectly predictable, or too short for the order.</exception>
    public AutoregressionSearch(BilinearFitter fitter, int? maxOrder = null)
    {
        int most = maxOrder ?? fitter.Conditioning;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(most, nameof(maxOrder));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(most, fitter.Conditioning, nameof(maxOrder));
        Series.Check(fitter.Values, fitter.Conditioning + (2 * (most + 1)));
        _fitter = fitter;
        var y = new double[fitter.Values.Length];
        _mean = Series.Centre(fitter.Values, y);
        _moments = new LagMoments(most);
        _moments.Add(y.AsSpan(fitter.Conditioning - most), kept: 0);
        int[] full = Enumerable.Range(1, most).Select(Lags).MinBy(Criterion)!;
        Full = Fit(full);
        Subset = Fit(BestSubset(full));
    }

    /// <summary>The best model with every lag up to its order.</summary>
    public ModelFit Full { get; }

    /// <summary>The best subset of the lags of <see cref="Full"/>. Above 16 lags, the least useful are first dropped one by one.</summary>
    public ModelFit Subset { get; }

    internal static int[] Lags(int order) => [.. Enumerable.Range(1, order)];

    internal ModelFit Fit(int[] lags)
    {
        double[] phi = Solve(lags).Coefficients;
        return new ModelFit(
            _fitter,
            [ModelTerm.Constant, .. lags.Select(lag => new ModelTerm(lag, 0))],
            [_mean * (1 - phi.Sum()), .. phi],
            FitStatus.Converged);
    }

    private int[] BestSubset(int[] lags)
    {
        int[] best = lags;
        while (lags.Length > LargestExhaustive)
        {
            lags = lags.Select(dropped => lags.Except([dropped]).ToArray()).MinBy(Criterion)!;
            if (Criterion(lags) < Criterion(best))
            {
                best = lags;
            }
        }

        int[] SubsetOf(int mask) => [.. lags.Where((_, bit) => ((mask >> bit) & 1) == 1)];
        var subsets = Enumerable.Range(1, (1 << lags.Length) - 1).Select(SubsetOf);
        return subsets.Append(best).MinBy(Criterion)!;
    }

    private double Criterion(int[] lags) => (_fitter.Count * Math.Log(Solve(lags).SumOfSquares)) + (2 * lags.Length);

    private (double[] Coefficients, double SumOfSquares) Solve(int[] lags)
    {
        int[] variables = [.. lags, 0];
        var sums = new double[variables.Length * variables.Length];
        for (int i = 0; i < variables.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                sums[(i * variables.Length) + j] = _moments.Product(variables[i], variables[j]);
            }
        }

        var phi = new double[lags.Length];
        double squares = Math.Pow(NormalEquations.Solve(sums, variables.Length, phi), 2);
        if (squares > RoundingShare * _moments.Product(0, 0))
        {
            return (phi, squares);
        }

        throw BilinearFitter.Predictable();
    }
}
