using System.Text.RegularExpressions;

namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>Reads a channel's sensitivity, and brings the many spellings of the units of ground motion to metres and seconds.</summary>
internal static partial class Sensitivities
{
    // In metres per second squared.
    private const double StandardGravity = 9.80665;

    /// <summary>Null if there is no unit or the value is missing or 0, as is usual for logs and other channels without a sensor.</summary>
    public static Response? Read(Field value, Field frequency, string unit)
    {
        double counts = value.IsMissing ? 0 : Math.Abs(value.WithoutThousands().Number());
        var (name, size) = Standardise(unit);
        if (unit.Length == 0 || !double.IsNormal(counts / size))
        {
            return null;
        }

        return new Response(counts / size, name) { FrequencyHz = frequency.IsMissing ? 0 : Math.Abs(frequency.Number()) };
    }

    /// <summary>The standard unit, and the size of the given unit in it.</summary>
    private static (string Name, double Size) Standardise(string unit)
    {
        string plain = unit.Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant();
        if (plain is "g" or "gal")
        {
            return (Response.Acceleration, plain == "g" ? StandardGravity : 0.01);
        }

        var parts = GroundMotion().Match(plain);
        if (!parts.Success)
        {
            return (unit, 1);
        }

        double size = parts.Groups["prefix"].Value switch
        {
            "" => 1,
            "c" => 1e-2,
            "m" => 1e-3,
            "n" => 1e-9,
            _ => 1e-6,
        };
        if (parts.Groups["twice"].Success)
        {
            return (Response.Acceleration, size);
        }

        return (parts.Groups["once"].Success ? Response.Velocity : Response.Displacement, size);
    }

    [GeneratedRegex(
        @"^(?<prefix>[cmnuµμ]?)(m|meters?|metres?)(?<once>/\(?(s|sec|second)(?<twice>(\*\*|\^)?2|²|[/*](s|sec|second))?\)?)?\z")]
    private static partial Regex GroundMotion();
}
