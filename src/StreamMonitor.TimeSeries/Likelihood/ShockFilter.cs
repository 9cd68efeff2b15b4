using StreamMonitor.TimeSeries.Bilinear;
using StreamMonitor.TimeSeries.Filters;

namespace StreamMonitor.TimeSeries.Likelihood;

/// <summary>
/// A Kalman filter whose state is a bilinear model's last q shocks. Given the past values the model is linear in them:
/// <code>
/// r[t] = x[t] − c − Σ φ[i]·x[t−i] = e[t] + Σ b[j]·e[t−j],      b[j] = θ[j] + Σ β[i,j]·x[t−i]
/// </code>
/// With the shocks' mean a and covariance σ²P, the innovation is v = r − b′a, and its variance σ²f with f = 1 + b′Pb.
/// </summary>
internal sealed class ShockFilter
{
    // The shocks are then known to twelve digits, and the filter is the plain residual recursion.
    private const double SteadyBelow = 1e-24;

    private readonly double _constant;
    private readonly double _precision;
    private readonly double _logNormaliser;
    private readonly double _divergenceLimit;
    private readonly double[] _ar;
    private readonly double[] _ma;
    private readonly BilinearTerm[] _bilinear;
    private readonly DelayLine _past;
    private readonly int _conditionOn;
    private readonly int _q;
    private readonly double[] _a;
    private readonly double[] _p;
    private readonly double[] _b;
    private readonly double[] _pb;
    private int _seen;
    private bool _steady;
    private long _restarts;

    /// <param name="model">The model.</param>
    /// <param name="conditionOn">How many leading values go unscored; at least the model's largest lag of x.</param>
    /// <param name="divergenceLimit">The squared standardised innovation above which the shocks are forgotten.</param>
    public ShockFilter(BilinearModel model, int conditionOn, double divergenceLimit)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(conditionOn, model.MaxXLag);
        _constant = model.Constant;
        _precision = 1 / model.Variance;
        _logNormaliser = Math.Log(2 * Math.PI * model.Variance);
        _divergenceLimit = divergenceLimit;
        _conditionOn = conditionOn;
        _q = model.MaxShockLag;
        _ar = [.. model.Ar];
        _ma = [.. model.Ma, .. new double[_q - model.Ma.Count]];
        _bilinear = [.. model.Bilinear];
        _past = new DelayLine(model.MaxXLag);
        (_a, _b, _pb, _p) = (new double[_q], new double[_q], new double[_q], new double[_q * _q]);
        ForgetShocks();
    }

    /// <summary>−½ (ln 2πσ²f + v²/σ²f) for the latest scored sample. Never NaN: an overflow gives −∞.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>v²/σ²f for the latest scored sample, which averages 1 under the true model.</summary>
    public double SquaredInnovation { get; private set; }

    /// <summary>ln f for the latest scored sample. It is 0 once the shocks are known.</summary>
    public double LogVarianceFactor { get; private set; }

    /// <summary>v for the latest scored sample.</summary>
    public double Innovation { get; private set; }

    public bool IsSteady => _steady;

    /// <summary>ln 2πσ².</summary>
    public double LogNormaliser => _logNormaliser;

    /// <summary>a, the newest first.</summary>
    public Span<double> Shocks => _a;

    /// <summary>How often the innovations have exploded, as those of a model that is not invertible on the data do.</summary>
    public long Restarts => _restarts;

    /// <summary>Takes a sample, and says whether it was scored rather than conditioned on.</summary>
    public bool Step(double x)
    {
        bool scored = _seen == _conditionOn;
        if (scored)
        {
            Score(x, _past.Latest);
        }
        else
        {
            _seen++;
        }

        _past.Push(x);
        return scored;
    }

    /// <summary>Starts afresh, as after a gap.</summary>
    public void Break()
    {
        _seen = 0;
        ForgetShocks();
    }

    /// <summary>For an owner that keeps the past values itself, and calls <see cref="Score"/>.</summary>
    public void TransferShocks(StateArchive archive)
    {
        archive.Values<double>(_a);
        archive.Values<double>(_p);
        archive.Value(ref _steady);
        archive.Value(ref _restarts);
        archive.Require(_steady || _q > 0, "the state of a model without shocks");
    }

    /// <summary>Scores a sample, given those before it, the newest first.</summary>
    public void Score(double x, ReadOnlySpan<double> past)
    {
        double v = x - _constant;
        for (int i = 0; i < _ar.Length; i++)
        {
            v -= _ar[i] * past[i];
        }

        for (int j = 0; j < _q; j++)
        {
            _b[j] = _ma[j];
        }

        foreach (var term in _bilinear)
        {
            _b[term.ShockLag - 1] += term.Value * past[term.XLag - 1];
        }

        for (int j = 0; j < _q; j++)
        {
            v -= _b[j] * _a[j];
        }

        Innovation = v;
        if (_steady)
        {
            PushShock(v);
            LogVarianceFactor = 0;
            Conclude(v * v * _precision, -0.5 * (_logNormaliser + (v * v * _precision)));
        }
        else
        {
            double f = Update(v), square = v * v * _precision / f;
            LogVarianceFactor = Math.Log(f);
            Conclude(square, -0.5 * (_logNormaliser + LogVarianceFactor + square));
        }
    }

    /// <summary>Takes the outcome of a sample, and forgets the shocks if they have diverged.</summary>
    public void Conclude(double squaredInnovation, double logLikelihood)
    {
        (SquaredInnovation, LogLikelihood) = (squaredInnovation, logLikelihood);
        if (!double.IsFinite(LogLikelihood))
        {
            (LogLikelihood, SquaredInnovation) = (double.NegativeInfinity, double.MaxValue);
            Restart();
        }
        else if (SquaredInnovation > _divergenceLimit)
        {
            Restart();
        }
    }

    /// <summary>Conditions the old shocks and a new one on the innovation, drops the oldest, and returns f.</summary>
    private double Update(double v)
    {
        double bPb = 0;
        for (int i = 0; i < _q; i++)
        {
            double sum = 0;
            for (int j = 0; j < _q; j++)
            {
                sum += _p[(i * _q) + j] * _b[j];
            }

            _pb[i] = sum;
            bPb += _b[i] * sum;
        }

        // Rounding can leave P a hair short of positive.
        bPb = Math.Max(bPb, 0);
        double f = 1 + bPb;

        // Written this way, and not as 1 − 1/f, the variance keeps its digits as it dies away.
        double trace = bPb / f;
        for (int i = _q - 1; i >= 1; i--)
        {
            double gain = _pb[i - 1] / f;
            _a[i] = _a[i - 1] + (gain * v);
            for (int j = _q - 1; j >= 1; j--)
            {
                _p[(i * _q) + j] = _p[((i - 1) * _q) + j - 1] - (_pb[i - 1] * _pb[j - 1] / f);
            }

            _p[i * _q] = -gain;
            trace += Math.Abs(_p[(i * _q) + i]);
        }

        for (int j = 1; j < _q; j++)
        {
            _p[j] = _p[j * _q];
        }

        (_a[0], _p[0]) = (v / f, bPb / f);
        _steady = trace < SteadyBelow;
        return f;
    }

    private void PushShock(double shock)
    {
        for (int j = 0; j < _a.Length; j++)
        {
            (_a[j], shock) = (shock, _a[j]);
        }
    }

    private void Restart()
    {
        // With no shocks to remember, a large innovation is an outlier and cannot feed on itself.
        if (_q > 0)
        {
            _restarts++;
            ForgetShocks();
        }
    }

    private void ForgetShocks()
    {
        Array.Clear(_a);
        Array.Clear(_p);
        for (int j = 0; j < _q; j++)
        {
            _p[(j * _q) + j] = 1;
        }

        _steady = _q == 0;
    }
}
