using System.Globalization;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Tables;

namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>A cell of a table, or an element or attribute of XML, with the checks that all formats apply to its value.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Text">Trimmed, and empty if the value is absent.</param>
/// <param name="Line">Where it stands.</param>
internal readonly record struct Field(string Name, string Text, long Line)
{
    // In metres. The deepest trench and the deepest borehole lie above the first, and the highest summit below the second.
    private const double LowestElevation = -13_000;
    private const double HighestElevation = 9000;

    // In metres. A sensor in a building has a negative depth.
    private const double LeastDepth = -1000;

    /// <summary>Whether the numbers beside it have a decimal comma.</summary>
    public bool HasDecimalComma { get; init; }

    /// <summary>Whether it is empty, or holds one of the words that programs write for no value.</summary>
    public bool IsMissing => Dialect.IsMissing(Text) || Text is "NaN" or "nan" or "NaT";

    public LineException Fault(string rule) =>
        new(Line, Text.Length == 0 ? $"{Name} is missing" : $"{Name} is {DisplayText.Quote(Text)}, and {rule}");

    /// <summary>A number with a decimal point or a decimal comma.</summary>
    public double Number()
    {
        // Spreadsheets may write a true minus sign, and mark thousands with spaces that do not break.
        string plain = Text.Replace(',', '.').Replace('\u2212', '-').Replace("\u00A0", "").Replace("\u202F", "");
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : throw Fault("must be a plain number such as 12.5");
    }

    public double Number(double least, double most, string unit)
    {
        double value = Number();
        return value >= least && value <= most ? value : throw Fault(FormattableString.Invariant($"must be from {least} to {most} {unit}"));
    }

    /// <summary>For a number that can exceed 1000. Refuses it if it has the other decimal mark where thousands would be marked.</summary>
    public Field WithoutThousands()
    {
        var (mark, name) = HasDecimalComma ? ('.', "point") : (',', "comma");
        bool isAmbiguous = Text.Contains(mark) && Dialect.MayHaveThousands(Text.Replace(mark, ','));
        return isAmbiguous ? throw Fault($"its {name} may mark decimals or thousands") : this;
    }

    public double Latitude() => Number(-90, 90, "degrees");

    /// <summary>From −180 to 180 degrees, though the metadata may count from 0 to 360.</summary>
    public double Longitude()
    {
        double degrees = Number(-180, 360, "degrees");

        // In decimal, so that both ways of counting give the very same number.
        return degrees > 180 ? (double)((decimal)degrees - 360) : degrees;
    }

    public double Elevation() => WithoutThousands().Number(LowestElevation, HighestElevation, "metres");

    /// <summary>Metres below the ground, and 0 if it is missing.</summary>
    public double Depth() => IsMissing ? 0 : WithoutThousands().Number(LeastDepth, -LowestElevation, "metres");

    /// <summary>Data time, or null if it is missing. Data centres write a year such as 2599 for an open end, which is no fault.</summary>
    public long? Time()
    {
        if (IsMissing)
        {
            return null;
        }

        if (DataTime.TryParse(Text, out long time))
        {
            return time;
        }

        if (Text is [_, _, _, _, '-', ..] && int.TryParse(Text.AsSpan(0, 4), CultureInfo.InvariantCulture, out int year)
            && year is < DataTime.FirstYear or > DataTime.LastYear)
        {
            return year < DataTime.FirstYear ? long.MinValue : long.MaxValue;
        }

        throw Fault("must be like 2024-01-31 or 2024-01-31T23:59:59Z");
    }
}
