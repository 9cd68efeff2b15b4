namespace StreamMonitor.TimeSeries.Bilinear;

/// <summary>The term <c>Value · x[t−XLag] · e[t−ShockLag]</c>. Both lags are at least 1.</summary>
public readonly record struct BilinearTerm(int XLag, int ShockLag, double Value);

/// <summary>
/// x[t] = c + Σ φ[i]·x[t−i] + Σ θ[j]·e[t−j] + Σ β[i,j]·x[t−i]·e[t−j] + e[t], with independent Gaussian shocks e of variance σ².
/// Any list of bilinear terms is allowed, so this covers BL(p,q,m,k) and its subsets.
/// </summary>
public sealed class BilinearModel
{
    /// <summary>A model with the given coefficients, which must be finite.</summary>
    /// <param name="variance">σ².</param>
    /// <param name="constant">c.</param>
    /// <param name="ar">φ[1], φ[2] and so on.</param>
    /// <param name="ma">θ[1], θ[2] and so on.</param>
    /// <param name="bilinear">The β terms.</param>
    public BilinearModel(
        double variance,
        double constant = 0,
        IEnumerable<double>? ar = null,
        IEnumerable<double>? ma = null,
        IEnumerable<BilinearTerm>? bilinear = null)
    {
        Variance = variance;
        Constant = constant;
        Ar = [.. ar ?? []];
        Ma = [.. ma ?? []];
        Bilinear = [.. bilinear ?? []];
        if (!(variance > 0) || !double.IsFinite(variance))
        {
            throw new ArgumentOutOfRangeException(nameof(variance), variance, "The variance must be positive and finite.");
        }

        if (Bilinear.Any(term => term.XLag < 1 || term.ShockLag < 1))
        {
            throw new ArgumentException("The lags of a bilinear term must be at least 1.", nameof(bilinear));
        }

        if (!Ar.Concat(Ma).Concat(Bilinear.Select(term => term.Value)).Append(constant).All(double.IsFinite))
        {
            throw new ArgumentException("Every coefficient must be finite.");
        }

        MaxXLag = Bilinear.Select(term => term.XLag).Append(Ar.Count).Max();
        MaxShockLag = Bilinear.Select(term => term.ShockLag).Append(Ma.Count).Max();
    }

    /// <summary>σ², the variance of the shocks.</summary>
    public double Variance { get; }

    /// <summary>c.</summary>
    public double Constant { get; }

    /// <summary>φ[1], φ[2] and so on.</summary>
    public IReadOnlyList<double> Ar { get; }

    /// <summary>θ[1], θ[2] and so on.</summary>
    public IReadOnlyList<double> Ma { get; }

    /// <summary>The β terms.</summary>
    public IReadOnlyList<BilinearTerm> Bilinear { get; }

    /// <summary>p, the largest lag of x in any term.</summary>
    public int MaxXLag { get; }

    /// <summary>q, the largest lag of e in any term.</summary>
    public int MaxShockLag { get; }

    /// <summary>Whether XLag ≥ ShockLag in every bilinear term. Only then are there a Markovian form and moment formulas.</summary>
    public bool IsSubdiagonal => Bilinear.All(term => term.XLag >= term.ShockLag);

    /// <summary>c / (1 − Σφ), where the series would rest without shocks, or 0 if it would not.</summary>
    internal double RestingLevel => Ar.Sum() < 1 ? Constant / (1 - Ar.Sum()) : 0;

    /// <summary>The coefficients as one list: every bilinear term, and of the others those that are not zero.</summary>
    public IReadOnlyList<(ModelTerm Term, double Value)> Terms() =>
    [
        .. Ar.Select((value, i) => (Term: new ModelTerm(i + 1, 0), Value: value))
            .Prepend((Term: ModelTerm.Constant, Value: Constant))
            .Concat(Ma.Select((value, j) => (Term: new ModelTerm(0, j + 1), Value: value)))
            .Concat(Bilinear.Select(term => (Term: new ModelTerm(term.XLag, term.ShockLag), term.Value)))
            .Where(entry => entry.Value != 0 || entry.Term.IsBilinear),
    ];

    /// <summary>The model with these coefficients, and zero for every other.</summary>
    public static BilinearModel FromTerms(IEnumerable<(ModelTerm Term, double Value)> terms, double variance)
    {
        var all = terms.ToList();
        double Of(int xLag, int shockLag) => all.Where(entry => entry.Term == new ModelTerm(xLag, shockLag)).Sum(entry => entry.Value);
        int p = all.Select(entry => entry.Term.ShockLag == 0 ? entry.Term.XLag : 0).DefaultIfEmpty().Max();
        int q = all.Select(entry => entry.Term.XLag == 0 ? entry.Term.ShockLag : 0).DefaultIfEmpty().Max();
        return new BilinearModel(
            variance,
            Of(0, 0),
            Enumerable.Range(1, p).Select(i => Of(i, 0)),
            Enumerable.Range(1, q).Select(j => Of(0, j)),
            all.Where(entry => entry.Term.IsBilinear).Select(entry => new BilinearTerm(entry.Term.XLag, entry.Term.ShockLag, entry.Value)));
    }
}
