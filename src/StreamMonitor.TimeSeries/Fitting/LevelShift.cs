using StreamMonitor.TimeSeries.Bilinear;

namespace StreamMonitor.TimeSeries.Fitting;

/// <summary>
/// Turns a model of x into the model of x + m that has the same shocks: c ← c + m·(1 − Σ φ[i]), and θ[j] ← θ[j] − m·Σ β[i,j].
/// </summary>
internal static class LevelShift
{
    /// <summary>Whether a shift needs no further term: the constant is there, and so is the MA term of each bilinear one.</summary>
    public static bool Keeps(ModelTerm[] terms) => terms.Contains(ModelTerm.Constant) && terms.All(term => terms.Contains(Absorber(term)));

    /// <summary>The coefficients for the series plus the shift.</summary>
    public static double[] Apply(ModelTerm[] terms, double[] coefficients, double shift)
    {
        double[] shifted = [.. coefficients];
        shifted[Array.IndexOf(terms, ModelTerm.Constant)] += shift;
        for (int k = 0; k < terms.Length; k++)
        {
            if (terms[k].XLag > 0)
            {
                shifted[Array.IndexOf(terms, Absorber(terms[k]))] -= shift * coefficients[k];
            }
        }

        return shifted;
    }

    /// <summary>The terms of a model for its series plus the shift, with those that the shift makes necessary.</summary>
    public static IEnumerable<(ModelTerm Term, double Value)> Apply(BilinearModel model, double shift)
    {
        var values = model.Terms().ToDictionary();
        ModelTerm[] terms = [.. values.Keys.Union(values.Keys.Select(Absorber)).Union([ModelTerm.Constant])];
        return terms.Zip(Apply(terms, Array.ConvertAll(terms, values.GetValueOrDefault), shift));
    }

    /// <summary>The term that takes up a shift of this one's x: the constant for an AR term, and e[t−j] for x[t−i]·e[t−j].</summary>
    public static ModelTerm Absorber(ModelTerm term) => new(0, term.ShockLag);
}
