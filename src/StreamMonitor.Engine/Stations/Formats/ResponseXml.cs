using System.Numerics;

namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>Reads the element <c>Response</c> of StationXML: the overall sensitivity, and the analogue poles and zeros.</summary>
internal sealed class ResponseXml(XmlCursor xml)
{
    // The most detailed descriptions of real sensors have about twenty poles and zeros.
    private const int MostRoots = 1000;

    private readonly List<Complex> _poles = [];
    private readonly List<Complex> _zeros = [];

    /// <summary>Null if it has no <c>InstrumentSensitivity</c>.</summary>
    public static Response? Read(XmlCursor xml) => new ResponseXml(xml).ReadResponse();

    private Response? ReadResponse()
    {
        string firstUnit = "";
        var value = xml.Absent("Value");
        var frequency = xml.Absent("Frequency");
        string unit = "";
        foreach (string child in xml.Children())
        {
            if (child == "InstrumentSensitivity")
            {
                (value, frequency, unit) = ReadSensitivity();
            }
            else if (child == "Stage")
            {
                string stageUnit = ReadStage();
                firstUnit = firstUnit.Length > 0 ? firstUnit : stageUnit;
            }
        }

        // Some converters name the unit only in the sensor's stage.
        bool hasUnit = unit.ToLowerInvariant() is not ("" or "none" or "unknown");
        var response = Sensitivities.Read(value, frequency, hasUnit ? unit : firstUnit);
        return response is null ? null : response with { Poles = [.. _poles], Zeros = [.. _zeros] };
    }

    private (Field Value, Field Frequency, string Unit) ReadSensitivity()
    {
        var value = xml.Absent("Value");
        var frequency = xml.Absent("Frequency");
        string unit = "";
        foreach (string child in xml.Children())
        {
            switch (child)
            {
                case "Value":
                    value = xml.Content();
                    break;
                case "Frequency":
                    frequency = xml.Content();
                    break;
                case "InputUnits":
                    unit = ReadUnit();
                    break;
            }
        }

        return (value, frequency, unit);
    }

    /// <summary>Returns the unit of the stage's input if the stage has poles and zeros, and an empty text otherwise.</summary>
    private string ReadStage()
    {
        string unit = "";
        foreach (string _ in xml.Children().Where(name => name == "PolesZeros"))
        {
            unit = ReadPolesAndZeros();
        }

        return unit;
    }

    private string ReadPolesAndZeros()
    {
        string unit = "";

        // The schema puts the type before the poles and zeros. Null stands for a digital stage.
        double? toRadians = 1;
        foreach (string child in xml.Children())
        {
            switch (child)
            {
                case "InputUnits":
                    unit = ReadUnit();
                    break;
                case "PzTransferFunctionType":
                    toRadians = ReadScale();
                    break;
                case "Pole" or "Zero" when toRadians is { } scale:
                    var roots = child == "Pole" ? _poles : _zeros;
                    roots.Add(ReadRoot() * scale);
                    break;
            }
        }

        return unit;
    }

    private double? ReadScale()
    {
        var type = xml.Content();
        return type.Text.ToUpperInvariant() switch
        {
            "LAPLACE (RADIANS/SECOND)" => 1,
            "LAPLACE (HERTZ)" => 2 * Math.PI,
            "DIGITAL (Z-TRANSFORM)" => null,
            _ => throw type.Fault("must be LAPLACE (RADIANS/SECOND), LAPLACE (HERTZ) or DIGITAL (Z-TRANSFORM)"),
        };
    }

    private Complex ReadRoot()
    {
        if (_poles.Count + _zeros.Count == MostRoots)
        {
            throw new LineException(xml.Line, $"the response is above the limit of {MostRoots} poles and zeros");
        }

        var real = xml.Absent("Real");
        var imaginary = xml.Absent("Imaginary");
        foreach (string child in xml.Children())
        {
            if (child == "Real")
            {
                real = xml.Content();
            }
            else if (child == "Imaginary")
            {
                imaginary = xml.Content();
            }
        }

        return new Complex(real.Number(-1e100, 1e100, "per second"), imaginary.Number(-1e100, 1e100, "per second"));
    }

    private string ReadUnit()
    {
        string unit = "";
        foreach (string _ in xml.Children().Where(name => name == "Name"))
        {
            unit = xml.Content().Text;
        }

        return unit;
    }
}
