using System.Runtime.CompilerServices;

namespace StreamMonitor.TimeSeries.Hops;

/// <summary>
/// A model of whatever a stream does now, for fixed models to be measured against. Each hop is scored by an autoregression, and by
/// products of its residuals, that were fitted to the window of hops before it. A score is the logarithm of the residuals' standard
/// deviation, so scores differ by nats a sample, and lower is better.
/// </summary>
/// <param name="order">The order of the autoregression.</param>
internal sealed class Challenger(int order)
{
    public const int WindowHops = 8;

    // The margin on steady noise. It is about 4% of the innovations' variance.
    private const double LeastMargin = 0.02;
    private const double RestlessnessFactor = 3;
    private const int RestlessnessHops = 128;
    private const int LongestMarginInterval = RestlessnessHops / 4;

    private readonly HopBuffer _buffer = new(order);

    // Both hold the oldest hop first.
    private readonly List<SampleHop> _window = new(WindowHops);
    private readonly ProductSums[] _products = new ProductSums[WindowHops * ResidualProducts.Count];

    // The hops that the window has yet to take. They exist from the start, so that no sample ever causes an allocation.
    private readonly Stack<SampleHop> _unused = new(Enumerable.Range(0, WindowHops).Select(_ => new SampleHop(order)));

    private readonly RecentValues _restlessness = new(RestlessnessHops);
    private readonly RecentValues _scores = new(WindowHops);
    private readonly LagCovariance _pooled = new(order);
    private double _margin = LeastMargin;
    private int _hopsSinceMargin;

    /// <summary>How many more samples complete the present hop.</summary>
    public int Room => _buffer.Room;

    /// <summary>The latest hops, the oldest first.</summary>
    public IReadOnlyList<SampleHop> Window => _window;

    public SampleHop Latest => _window[^1];

    /// <summary>Whether <see cref="Score"/> rests on a full window. It is valid just after <see cref="Add"/> has returned true.</summary>
    public bool IsReady { get; private set; }

    /// <summary>The score of the latest hop. It is valid just after <see cref="Add"/> has returned true.</summary>
    public double Score { get; private set; }

    /// <summary>
    /// The least loss against the challenger that counts as a change. It grows with the stream's restlessness: the median amount by
    /// which a hop's own fit beats the challenger's autoregression, beyond what chance gives.
    /// </summary>
    public double Margin => _margin;

    /// <summary>Whether the last hop was of no use. That is only shown, so it is no part of the saved state.</summary>
    public bool HasSkippedHop { get; private set; }

    /// <summary>The scores of the hops of the window, the oldest first.</summary>
    public ReadOnlySpan<float> WindowScores => _scores.Last(WindowHops);

    /// <summary>
    /// Takes at most <see cref="Room"/> finite samples, and says whether they complete a hop that joins the window. A hop that is
    /// constant, or mostly lost to gaps, does not.
    /// </summary>
    public bool Add(ReadOnlySpan<double> samples)
    {
        _buffer.Add(samples);
        if (_buffer.Room > 0)
        {
            return false;
        }

        bool isUsable = TakeHop();
        HasSkippedHop = !isUsable;
        if (isUsable)
        {
            _scores.Add(Score);
        }

        _buffer.Advance();
        return isUsable;
    }

    /// <summary>The next sample follows a gap, so it and the next few are not scored.</summary>
    public void Break() => _buffer.Break();

    /// <summary>Writes the filter of the window's autoregression. Each hop has the same weight, however loud it is.</summary>
    public void FitWindow(Span<double> filter)
    {
        InlineArray8<LagCovariance> parts = default;
        Span<double> weights = stackalloc double[WindowHops];
        for (int k = 0; k < _window.Count; k++)
        {
            parts[k] = _window[k].Covariance;
            weights[k] = 1 / _window[k].OwnVariance;
        }

        _pooled.SetToSum(parts[.._window.Count], weights);
        _pooled.Solve(filter);
    }

    /// <summary>
    /// The sum of the squared scores of the ten products over the window. On a linear series it is about chi-squared with ten degrees
    /// of freedom.
    /// </summary>
    public double ProductScore()
    {
        var sums = Enumerable.Range(0, ResidualProducts.Count).Select(SumOverWindow).Where(each => each.CrossSquares > 0);
        return sums.Sum(each => (double)each.Cross * each.Cross / each.CrossSquares);
    }

    public void Transfer(StateArchive archive)
    {
        _buffer.Transfer(archive);
        int hops = _window.Count;
        archive.Count(ref hops, WindowHops);
        while (_window.Count < hops)
        {
            _window.Add(_unused.Pop());
        }

        _window.ForEach(hop => hop.Transfer(archive));
        archive.Values<ProductSums>(_products);
        archive.Require(!archive.IsRestoring || Array.TrueForAll(_products, sums => sums.IsPossible), "a sum of products");
        _scores.Transfer(archive);
        archive.Require(_scores.Count == hops, "the number of scores");
        _restlessness.Transfer(archive);
        archive.Finite(ref _margin);
        archive.Require(_margin >= LeastMargin, "the margin");
        archive.Count(ref _hopsSinceMargin, LongestMarginInterval - 1);
    }

    private bool TakeHop()
    {
        // The new hop takes the place of the oldest, so the window has to be fitted first.
        Span<double> filter = stackalloc double[order + 1];
        FitWindow(filter);
        int fittedHops = _window.Count;
        var hop = fittedHops == WindowHops ? _window[0] : _unused.Peek();
        if (!hop.TryLoad(_buffer))
        {
            return false;
        }

        IsReady = fittedHops == WindowHops;
        if (IsReady)
        {
            _window.RemoveAt(0);
        }
        else
        {
            _unused.Pop();
        }

        _window.Add(hop);
        if (fittedHops == 0)
        {
            Score = hop.OwnScore;
            return true;
        }

        double variance = hop.Covariance.ResidualVariance(filter);
        Score = hop.Score(variance * ShareLeftByProducts(hop, filter));

        // By chance alone, p coefficients gain p/2n on the n samples that they were fitted to, and lose as much on others.
        double chance = order / (2.0 * hop.Scored.Count) * (1 + (1.0 / fittedHops));
        FollowRestlessness(hop.Score(variance) - hop.OwnScore - chance);
        return true;
    }

    private double ShareLeftByProducts(SampleHop hop, ReadOnlySpan<double> filter)
    {
        Span<ProductSums> earlier = stackalloc ProductSums[ResidualProducts.Count];
        for (int k = 0; k < earlier.Length; k++)
        {
            earlier[k] = SumOverWindow(k);
        }

        _products.AsSpan(ResidualProducts.Count).CopyTo(_products);
        return ResidualProducts.Measure(hop, filter, earlier, _products.AsSpan(^ResidualProducts.Count));
    }

    private ProductSums SumOverWindow(int product)
    {
        ProductSums total = default;
        for (int i = product; i < _products.Length; i += ResidualProducts.Count)
        {
            total += _products[i];
        }

        return total;
    }

    private void FollowRestlessness(double restlessness)
    {
        _restlessness.Add(restlessness);

        // The median is costly and moves slowly. It is taken once in each window at first, and less often once it has all its hops.
        int interval = _restlessness.Count < RestlessnessHops ? WindowHops : LongestMarginInterval;
        _hopsSinceMargin = (_hopsSinceMargin + 1) % interval;
        if (_hopsSinceMargin == 0)
        {
            _margin = LeastMargin + (RestlessnessFactor * Math.Max(0, _restlessness.Median(RestlessnessHops)));
        }
    }
}
