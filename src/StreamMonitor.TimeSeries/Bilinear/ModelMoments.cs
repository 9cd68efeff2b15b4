using MathNet.Numerics.LinearAlgebra;

namespace StreamMonitor.TimeSeries.Bilinear;

/// <summary>
/// The stationarity, mean and autocovariances of a subdiagonal model with Gaussian shocks, from its <see cref="MarkovForm"/>.
/// A and B are F0 and F1 without the row and column of the constant, and ρ is the spectral radius.
/// </summary>
public sealed class ModelMoments
{
    // The second moments of the state are this number squared, halved, and their eigenvalues cost the cube of that.
    private const int LargestState = 26;

    private readonly BilinearModel _model;
    private readonly Matrix<double> _meanStep;
    private readonly Matrix<double>? _secondMoments;

    /// <summary>Solves for the moments.</summary>
    /// <exception cref="ArgumentException">They are not <see cref="AreKnownFor"/> the model.</exception>
    public ModelMoments(BilinearModel model)
    {
        if (!AreKnownFor(model))
        {
            throw new ArgumentException($"The moments need a subdiagonal model with a state of at most {LargestState}.", nameof(model));
        }

        _model = model;
        var f = new MarkovForm(Standardised(model)).Matrices;
        int n = f[0].RowCount;
        var (a, b) = (f[0].SubMatrix(1, n - 1, 1, n - 1), f[1].SubMatrix(1, n - 1, 1, n - 1));
        _meanStep = f[0] + f[2];
        FirstOrderRadius = Radius(a);
        SecondOrderRadius = Radius(OnSymmetric(n - 1, p => Sandwich(a, p) + Sandwich(b, p)));
        if (IsStationary)
        {
            // P = E[F·P·F′], with E e² = 1 and E e⁴ = 3. The first equation says nothing, and gives way to P[0,0] = 1.
            var step = OnSymmetric(n, p => Sandwich(_meanStep, p) + Sandwich(f[1], p) + (2 * Sandwich(f[2], p)));
            var system = CreateMatrix.DenseIdentity<double>(step.RowCount) - step;
            system[0, 0] = 1;
            var packed = system.Solve(CreateVector.Dense(step.RowCount, i => i == 0 ? 1.0 : 0));
            _secondMoments = CreateMatrix.Dense(n, n, (i, j) => packed[Index(i, j)]);
        }
    }

    /// <summary>ρ(A). The mean settles if it is below 1.</summary>
    public double FirstOrderRadius { get; }

    /// <summary>ρ(A⊗A + σ²·B⊗B).</summary>
    public double SecondOrderRadius { get; }

    /// <summary>Whether the variance settles. That implies strict stationarity, but a model can have the latter without it.</summary>
    public bool IsStationary => SecondOrderRadius < 1 - 1e-12;

    /// <summary>(c + σ²·Σ β[j,j]) / (1 − Σ φ), or null if the mean does not settle.</summary>
    public double? Mean => FirstOrderRadius < 1 - 1e-12
        ? (_model.Constant + (_model.Variance * _model.Bilinear.Where(term => term.XLag == term.ShockLag).Sum(term => term.Value)))
            / (1 - _model.Ar.Sum())
        : null;

    /// <summary>
    /// E(Σ β[i]·x[t−i])² of a stationary BL(p,0,p,1), and null for any other model. Below 1 the model is invertible.
    /// Above 1 it may be all the same: the Lyapunov exponent of a fit is the sharper guide.
    /// </summary>
    public double? InvertibilityIndex => _model.MaxShockLag <= 1 && _model.Ma.All(value => value == 0) && IsStationary
        ? _model.Bilinear.Sum(a => _model.Bilinear.Sum(b => a.Value * b.Value * (Autocovariance(a.XLag - b.XLag) + (Mean * Mean))))
        : null;

    /// <summary>Whether the model is subdiagonal, with a <see cref="MarkovForm.Dimension"/> of at most 26.</summary>
    public static bool AreKnownFor(BilinearModel model) =>
        model.IsSubdiagonal && 1 + MarkovForm.ValuesKept(model) + model.MaxShockLag <= LargestState;

    /// <summary>R(lag), or null if the model is not <see cref="IsStationary"/>.</summary>
    public double? Autocovariance(int lag) => _secondMoments is { } p
        ? _model.Variance * ((_meanStep.Power(Math.Abs(lag)) * p)[1, 1] - (p[0, 1] * p[0, 1]))
        : null;

    /// <summary>
    /// The model of (x − c/(1 − Σφ))/σ, which has the same correlations, and moments that a large level or scale cannot swamp.
    /// The shift turns a part of each bilinear term into a moving-average one.
    /// </summary>
    private static BilinearModel Standardised(BilinearModel model)
    {
        double sigma = Math.Sqrt(model.Variance);
        double level = model.RestingLevel;
        var ma = Enumerable.Range(1, model.MaxShockLag).Select(j =>
            model.Ma.ElementAtOrDefault(j - 1) + (level * model.Bilinear.Where(term => term.ShockLag == j).Sum(term => term.Value)));
        return new BilinearModel(1, 0, model.Ar, ma, model.Bilinear.Select(term => term with { Value = term.Value * sigma }));
    }

    private static Matrix<double> Sandwich(Matrix<double> outer, Matrix<double> inner) => (outer * inner).TransposeAndMultiply(outer);

    internal static double Radius(Matrix<double> matrix) => matrix.Evd(Symmetricity.Asymmetric).EigenValues.Max(value => value.Magnitude);

    private static int Index(int i, int j) => Cumulants.LagSums.Index(Math.Min(i, j), Math.Max(i, j));

    /// <summary>
    /// The matrix of a linear map of symmetric matrices. It has the radius of the Kronecker form, at an eighth of the cost.
    /// </summary>
    private static Matrix<double> OnSymmetric(int n, Func<Matrix<double>, Matrix<double>> map)
    {
        (int I, int J)[] places = [.. from j in Enumerable.Range(0, n) from i in Enumerable.Range(0, j + 1) select (i, j)];
        return CreateMatrix.DenseOfColumns(places.Select((_, k) =>
        {
            var image = map(CreateMatrix.Dense(n, n, (i, j) => Index(i, j) == k ? 1.0 : 0));
            return places.Select(place => image[place.I, place.J]);
        }));
    }
}
