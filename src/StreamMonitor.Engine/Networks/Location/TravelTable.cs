using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Engine.Networks.Location;

/// <summary>The travel times of P and S to a station at one elevation, by the distance and the depth of the source.</summary>
internal sealed class TravelTable
{
    /// <summary>Flat layers serve no further.</summary>
    public const double FarthestKm = 1000;

    /// <summary>Sources are looked for down to here.</summary>
    public const double CrustKm = 30;

    /// <summary>A source that has been found can be followed down to here.</summary>
    public const double DeepestKm = 200;

    // The distances are spaced evenly in their square root, because the times bend most near the source.
    private const int Distances = 256;
    private const double CrustStepKm = 0.5;
    private const double MantleStepKm = 5;
    private const int CrustRows = (int)(CrustKm / CrustStepKm);
    private const int Depths = CrustRows + (int)((DeepestKm - CrustKm) / MantleStepKm) + 1;

    // Stations within this step share a table. That moves a time by about a hundredth of a second.
    private const double ElevationStepMetres = 100;

    private static readonly ConditionalWeakTable<VelocityModel, ConcurrentDictionary<int, TravelTable>> Tables = [];

    // X is the time of P, and Y that of S. The distance varies fastest.
    private readonly Vector2[] _seconds = new Vector2[Depths * Distances];

    private TravelTable(VelocityModel model, double elevationMetres)
    {
        for (int row = 0; row < Depths; row++)
        {
            double depthKm = row <= CrustRows ? row * CrustStepKm : CrustKm + ((row - CrustRows) * MantleStepKm);
            var p = new Rays(model, Phase.P, depthKm, -elevationMetres / 1000);
            var s = new Rays(model, Phase.S, depthKm, -elevationMetres / 1000);
            for (int column = 0; column < Distances; column++)
            {
                double root = column / (Distances - 1.0);
                double distance = FarthestKm * root * root;
                _seconds[(row * Distances) + column] = new Vector2((float)p.Seconds(distance), (float)s.Seconds(distance));
            }
        }
    }

    public static TravelTable For(VelocityModel model, double elevationMetres)
    {
        int level = (int)Math.Round(elevationMetres / ElevationStepMetres);
        var ofModel = Tables.GetOrCreateValue(model);
        return ofModel.GetOrAdd(level, static (level, model) => new TravelTable(model, level * ElevationStepMetres), model);
    }

    /// <summary>Interpolates the table, and extends it beyond <see cref="FarthestKm"/>.</summary>
    public (double P, double S) Seconds(double distanceKm, double depthKm)
    {
        double x = Math.Sqrt(distanceKm / FarthestKm) * (Distances - 1);
        double y = depthKm <= CrustKm ? depthKm / CrustStepKm : CrustRows + ((depthKm - CrustKm) / MantleStepKm);
        int column = Math.Min((int)x, Distances - 2);
        int row = Math.Min((int)y, Depths - 2);

        int above = (row * Distances) + column;
        int below = above + Distances;
        var upper = Vector2.Lerp(_seconds[above], _seconds[above + 1], (float)(x - column));
        var lower = Vector2.Lerp(_seconds[below], _seconds[below + 1], (float)(x - column));
        var seconds = Vector2.Lerp(upper, lower, (float)(y - row));
        return (seconds.X, seconds.Y);
    }

    /// <summary>The longest that S can take over a distance, from anywhere in the crust.</summary>
    public double LongestSeconds(double distanceKm) => Math.Max(Seconds(distanceKm, 0).S, Seconds(distanceKm, CrustKm).S);
}
