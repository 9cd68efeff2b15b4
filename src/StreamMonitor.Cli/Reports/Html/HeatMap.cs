namespace StreamMonitor.Cli.Reports.Html;

/// <summary>Square cells coloured by value, with a colour bar. A cell that is not finite stays blank.</summary>
/// <param name="Title">The caption.</param>
/// <param name="Frame">Its axes must hold the whole of every cell.</param>
/// <param name="Step">The side of a cell, in the units of the axes.</param>
/// <param name="Cells">The centre and value of each.</param>
/// <param name="IsAngle">Whether the values are radians, whose colours come round again.</param>
internal sealed record HeatMap(
    string Title, PlotFrame Frame, double Step, IReadOnlyList<(double X, double Y, double Value)> Cells, bool IsAngle = false) : IFigure
{
    private const int Levels = 48;

    public string Markup()
    {
        var finite = Cells.Where(cell => double.IsFinite(cell.Value)).ToList();
        var values = finite.Select(cell => cell.Value).Append(0);
        double low = IsAngle ? -Math.PI : values.Min();
        double high = IsAngle ? Math.PI : values.Max();
        int Level(double value) => high > low ? Math.Min((int)((value - low) / (high - low) * Levels), Levels - 1) : 0;

        // Cells overlap by a hair, or the page would show through their seams.
        double width = Frame.PixelX(Step) - Frame.PixelX(0) + 0.3, height = Frame.PixelY(0) - Frame.PixelY(Step) + 0.3;
        string Square((double X, double Y, double) cell) =>
            $"M{Frame.PixelX(cell.X - (Step / 2)):F1},{Frame.PixelY(cell.Y + (Step / 2)):F1}h{width:F1}v{height:F1}h-{width:F1}z";
        var paths = finite.GroupBy(cell => Level(cell.Value))
            .Select(level => $"""<path fill="{Colour(level.Key)}" d="{string.Concat(level.Select(Square))}"/>""");
        string bar = string.Join(',', Enumerable.Range(0, Levels).Select(Colour));
        return Frame.Around(Title, $"""<g shape-rendering="crispEdges">{string.Concat(paths)}</g>""") + $"""
            <div class="legend" style="text-align:center"><span>{low:G4}</span><span
            style="display:inline-block;width:12rem;height:.7rem;background:linear-gradient(90deg,{bar})"></span><span
            >{high:G4}</span></div>
            """;
    }

    // From dark violet through green to yellow, ever lighter, so that the order survives in grey and for colour-blind readers.
    private string Colour(int level)
    {
        double share = (level + 0.5) / Levels;
        return IsAngle
            ? $"oklch({0.62 + (0.25 * Math.Cos(Math.Tau * (share - 0.5))):F2} .11 {360 * share:F0})"
            : $"oklch({0.28 + (0.64 * share):F3} .13 {310 - (210 * share):F0})";
    }
}
