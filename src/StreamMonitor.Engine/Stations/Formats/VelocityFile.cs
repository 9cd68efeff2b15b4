using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>Reads a table of layers, with the columns <c>depthKm</c>, <c>vp</c> and <c>vs</c>.</summary>
internal static class VelocityFile
{
    // The work for a table of travel times grows with the square of the number of layers.
    private const int MostLayers = 100;

    // In kilometres. No summit lies above the first, and flat layers mean nothing below the second.
    private const double HighestTop = -9;
    private const double DeepestTop = 1000;

    // In km/s. The softest mud is faster than the first, and the deepest mantle is slower than the second.
    private const double LeastSpeed = 0.01;
    private const double GreatestSpeed = 15;

    private static readonly Column Top = new("depthKm", "depth", "top") { IsRequired = true, Units = ["km"] };
    private static readonly Column Vp = new("vp", "vp") { IsRequired = true, Units = ["kms"] };
    private static readonly Column Vs = new("vs", "vs") { IsRequired = true, Units = ["kms"] };
    private static readonly TextTable Table = new([Top, Vp, Vs], "a table with the header depthKm,vp,vs, in km and km/s");

    /// <exception cref="InvalidDataException">The file is wrong. The message has its name, the line and the cause.</exception>
    public static VelocityModel Load(string path) => MetadataFile.Load(path, ReadLayers);

    /// <exception cref="InvalidDataException">It is wrong. The message has <paramref name="name"/>, the line and the cause.</exception>
    public static VelocityModel Read(Stream content, string name) => MetadataFile.Read(content, name, ReadLayers);

    private static VelocityModel ReadLayers(ByteWindow input)
    {
        var layers = new List<Layer>();
        foreach (var row in Table.Rows(input))
        {
            if (layers.Count == MostLayers)
            {
                throw new LineException(row.Line, $"it is above the limit of {MostLayers} layers");
            }

            var layer = new Layer(row[Top].Number(HighestTop, DeepestTop, "km"), Speed(row[Vp]), Speed(row[Vs]));
            if (layer.Vs >= layer.Vp)
            {
                throw row[Vs].Fault("must be below vp");
            }

            if (layers.Count > 0 && layer.TopKm <= layers[^1].TopKm)
            {
                throw row[Top].Fault("must be greater than in the row above: each row is the top of a layer, from the surface down");
            }

            layers.Add(layer);
        }

        return layers.Count > 0 ? new VelocityModel(layers) : throw new FormatException("it holds no layer");
    }

    private static double Speed(Field speed) => speed.Number(LeastSpeed, GreatestSpeed, "km/s");
}
