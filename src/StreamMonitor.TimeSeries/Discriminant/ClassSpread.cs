namespace StreamMonitor.TimeSeries.Discriminant;

/// <summary>Where a class's parameter vectors lie, and how they scatter.</summary>
/// <param name="Mean">The parameters of the first phase, then those of the second, and so on.</param>
/// <param name="Covariance">The lower triangle, row by row.</param>
internal sealed record ClassSpread(double[] Mean, double[][] Covariance)
{
    // A class's own covariance and the pooled one count equally at this many records.
    private const double PooledWeight = 25;

    // The sample covariance and the simple one count equally at this many records for each parameter.
    private const double RecordsPerParameter = 20;

    // The simple correlations are shrunk by this share, which keeps their matrix away from singular.
    private const double Ridge = 0.1;

    // The least pooled variance of a parameter, as a share of the squared range of the classes' means.
    private const double LeastRelativeVariance = 1e-8;

    /// <summary>
    /// Estimates every class. A few records cannot fix a large covariance, so each is drawn towards the pooled one, and then towards
    /// the mean of two simple ones. In the first, a correlation is that between the two phases times that between the two
    /// parameters. In the second, each parameter is correlated only with itself in other phases.
    /// </summary>
    /// <param name="classes">The parameter vectors of each class.</param>
    /// <param name="records">How many independent records each class's vectors come from.</param>
    /// <param name="blur">
    /// For each parameter of a phase, how many times its pooled variance to add as noise, so that it counts for less.
    /// </param>
    public static ClassSpread[] Fit(IReadOnlyList<double[]>[] classes, double[] records, double[] blur)
    {
        var own = classes.Select(Sample).ToArray();
        int size = own[0].Mean.Length;
        double total = records.Sum();
        double[][] pooled = Triangle(size, (i, j) => own.Select((spread, k) => records[k] * spread.Covariance[i][j]).Sum() / total);
        for (int i = 0; i < size; i++)
        {
            // A parameter that never varies within a class must not make the covariance singular.
            double range = own.Max(spread => spread.Mean[i]) - own.Min(spread => spread.Mean[i]);
            double variance = Math.Max(pooled[i][i], LeastRelativeVariance * range * range);
            pooled[i][i] = variance > 0 ? variance : 1;
        }

        double simpleWeight = RecordsPerParameter * size / ((RecordsPerParameter * size) + total);
        var fitted = new ClassSpread[own.Length];
        for (int k = 0; k < own.Length; k++)
        {
            var spread = own[k];
            double ownWeight = records[k] / (records[k] + PooledWeight);
            double[][] blend = Triangle(size, (i, j) => double.Lerp(pooled[i][j], spread.Covariance[i][j], ownWeight));
            double[][] covariance = TowardsSimple(blend, size / blur.Length, simpleWeight);
            for (int i = 0; i < size; i++)
            {
                covariance[i][i] += blur[i % blur.Length] * pooled[i][i];
            }

            fitted[k] = spread with { Covariance = covariance };
        }

        return fitted;
    }

    private static ClassSpread Sample(IReadOnlyList<double[]> rows)
    {
        var mean = new double[rows[0].Length];
        var columns = new double[mean.Length][];
        for (int i = 0; i < mean.Length; i++)
        {
            var column = new double[rows.Count];
            for (int row = 0; row < column.Length; row++)
            {
                column[row] = rows[row][i];
            }

            mean[i] = Series.Centre(column, column);
            columns[i] = column;
        }

        int degreesOfFreedom = Math.Max(1, rows.Count - 1);
        double[][] covariance = Triangle(mean.Length, (i, j) => VectorSums.Dot(columns[i], columns[j]) / degreesOfFreedom);
        return new ClassSpread(mean, covariance);
    }

    private static double[][] TowardsSimple(double[][] covariance, int phases, double weight)
    {
        int width = covariance.Length / phases;
        double[] deviation = [.. covariance.Select(row => Math.Sqrt(row[^1]))];
        double Correlation(int i, int j) => Entry(covariance, i, j) / (deviation[i] * deviation[j]);
        var ofPhases = Triangle(phases, (p, q) => Enumerable.Range(0, width).Average(a => Correlation((p * width) + a, (q * width) + a)));
        var ofWidth = Triangle(width, (a, b) => Enumerable.Range(0, phases).Average(p => Correlation((p * width) + a, (p * width) + b)));
        return Triangle(covariance.Length, (i, j) =>
        {
            double product = Entry(ofPhases, i / width, j / width) * Entry(ofWidth, i % width, j % width);
            double ownCourse = i % width == j % width ? Correlation(i, j) : 0;
            double target = i == j ? 1 : (1 - Ridge) * (product + ownCourse) / 2;
            return double.Lerp(covariance[i][j], target * deviation[i] * deviation[j], weight);
        });
    }

    private static double Entry(double[][] triangle, int i, int j) => triangle[Math.Max(i, j)][Math.Min(i, j)];

    private static double[][] Triangle(int size, Func<int, int, double> entry) =>
        [.. Enumerable.Range(0, size).Select(i => Enumerable.Range(0, i + 1).Select(j => entry(i, j)).ToArray())];
}
