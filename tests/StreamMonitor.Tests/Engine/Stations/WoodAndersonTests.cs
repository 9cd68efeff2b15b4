using System.Numerics;
using StreamMonitor.Engine.Stations;
using StreamMonitor.Engine.Stations.Formats;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Tests.Engine.Stations;

public sealed class WoodAndersonTests
{
    private static readonly Complex[] TwoAtOrigin = [0, 0];

    /// <summary>Each as metadata would describe it, with all its poles and zeros.</summary>
    private static readonly Dictionary<string, Response> Sensors = new()
    {
        ["sensitivity alone"] = new(6e8, "m/s"),
        ["broadband"] = new(6e8, "m/s") { FrequencyHz = 1, Zeros = TwoAtOrigin, Poles = Pair(1 / 120.0) },
        ["broadband, given below its corner"] = new(6e8, "m/s") { FrequencyHz = 0.01, Zeros = TwoAtOrigin, Poles = Pair(1 / 60.0) },
        ["broadband, given in metres"] = new(4e9, "m") { FrequencyHz = 2, Zeros = [0, 0, 0], Poles = Pair(1 / 120.0) },
        ["1 Hz geophone"] = new(3e8, "m/s") { FrequencyHz = 1, Zeros = TwoAtOrigin, Poles = Pair(1) },
        ["4.5 Hz geophone"] = new(3e8, "m/s") { FrequencyHz = 10, Zeros = TwoAtOrigin, Poles = Pair(4.5) },
        ["10 Hz geophone"] = new(3e8, "m/s") { FrequencyHz = 30, Zeros = TwoAtOrigin, Poles = Pair(10) },
        ["accelerometer"] = new(4e5, "m/s²") { Poles = Pair(200) },
        ["displacement"] = new(1e9, "m"),
    };

    public static TheoryData<string> SensorNames => [.. Sensors.Keys];

    [Theory]
    [MemberData(nameof(SensorNames))]
    public void Step_ASineOfTheGround_SwingsAsTheAnalogueSeismometer(string name)
    {
        var sensor = Sensors[name];
        bool isStiff = name is "4.5 Hz geophone" or "10 Hz geophone";
        foreach (double rate in isStiff ? [100, 250] : (double[])[20, 100, 250])
        {
            foreach (double hertz in ((double[])[0.5, 1, 2, 5, 8, 20]).Where(hertz => hertz <= 0.4 * rate))
            {
                // A ground displacement of one micrometre.
                double counts = 1e-6 * CountsPerMetre(sensor, hertz);
                var filter = WoodAndersonFilter.For(sensor, rate)!;
                var swings = Enumerable.Range(0, (int)(40 * rate)).Select(i => filter.Step(counts * Math.Sin(Math.Tau * hertz * i / rate)));
                double amplitude = Math.Sqrt(2 * swings.ToArray()[(int)(20 * rate)..].Average(swing => swing * swing));

                double expected = 1000 * HighPass(hertz, cornerHz: 1.25, damping: 0.7) * HighPass(hertz, cornerHz: 0.3, Math.Sqrt(0.5));
                double tolerance = hertz > 0.3 * rate ? 0.06 : 0.04;
                Assert.True(Math.Abs((amplitude / expected) - 1) < tolerance, $"{hertz} Hz at {rate} Hz: {amplitude}, not {expected}");
            }
        }
    }

    /// <summary>The values are ObsPy 1.5's: the full response removed, and the same four poles simulated by FFT.</summary>
    [Theory]
    [InlineData("corinth", "20100120T081041", "CL.AIO.00.EHE", 303.8)]
    [InlineData("corinth", "20100120T081041", "CL.PAN.00.EHE", 1579.8)]
    [InlineData("corinth", "20100120T081041", "CL.PYR.00.EHE", 5829.6)]
    [InlineData("corinth", "20100120T081041", "CL.TRZ.00.EHE", 8224.5)]
    [InlineData("corinth", "20100120T081041", "CL.TRIZ.00.HHE", 11262.2)]
    [InlineData("corinth", "20100120T081041", "HA.KALE.00.HHE", 2117.2)]
    [InlineData("corinth", "20100120T081041", "HP.DSF.00.HHE", 810.2)]
    [InlineData("corinth", "20100120T081041", "HP.SERG.00.HHE", 11478.8)]
    [InlineData("germany", "20030222T204104", "GR.BFO..HHE", 35635.0)]
    [InlineData("germany", "20030222T204104", "GR.BUG..HHE", 7603.1)]
    [InlineData("germany", "20030222T204104", "GR.CLZ..HHE", 4529.0)]
    [InlineData("germany", "20030222T204104", "GR.FUR..HHE", 26201.8)]
    [InlineData("germany", "20030222T204104", "GR.TNS..HHE", 47731.5)]
    public void Step_ARealEarthquake_PeaksAsInObsPy(string network, string file, string channel, double nanometres)
    {
        var inventory = StationFile.Load(Paths.Shared($"data/networks/{network}/stations.xml"));
        var reading = Recordings.Read(Paths.Shared($"data/networks/{network}/waveforms/{file}.mseed"));
        var packets = reading.Blocks.Where(block => block.Stream == channel).Select(block => block.Packet).ToList();
        var filter = WoodAndersonFilter.For(inventory.ResponseOf(channel, packets[0].Start)!, packets[0].Rate)!;
        double peak = packets.SelectMany(packet => packet.Samples).Max(count => Math.Abs(filter.Step(count)));
        Assert.InRange(peak / nanometres, 0.97, 1.03);
    }

    [Theory]
    [MemberData(nameof(SensorNames))]
    public void Step_WithALargeOffset_GivesTheSameSwings(string name)
    {
        double[] counts = [.. Signals.Noise(500, seed: 1, deviation: 100).Select(count => Math.Round(count))];
        var filter = WoodAndersonFilter.For(Sensors[name], 100)!;
        double[] plain = [.. counts.Select(filter.Step)];
        filter.Reset();
        Assert.Equal(plain, counts.Select(count => filter.Step(count + 8e8)));
    }

    [Fact]
    public void Transfer_InTheMiddleOfASignal_GoesOnAsIfUnbroken()
    {
        double[] counts = Signals.Noise(200, seed: 2, deviation: 100);
        var unbroken = WoodAndersonFilter.For(Sensors["1 Hz geophone"], 100)!;
        var restored = WoodAndersonFilter.For(Sensors["1 Hz geophone"], 100)!;
        Array.ForEach(counts[..100], count => unbroken.Step(count));
        using var bytes = new MemoryStream();
        unbroken.Transfer(StateArchive.SaveTo(bytes, 1));
        bytes.Position = 0;
        restored.Transfer(StateArchive.RestoreFrom(bytes, 1));
        Assert.Equal(counts[100..].Select(unbroken.Step).ToList(), counts[100..].Select(restored.Step).ToList());
    }

    [Fact]
    public void Step_AfterASampleThatIsNoNumber_StartsAfresh()
    {
        var filter = WoodAndersonFilter.For(Sensors["broadband"], 100)!;
        double[] swings = [.. ((double[])[3, 50, double.NaN, 3, 50]).Select(filter.Step)];
        Assert.Equal([0, swings[1], 0, 0, swings[1]], swings);
        Assert.NotEqual(0, swings[1]);
    }

    [Theory]
    [InlineData("Pa", 100)]
    [InlineData("m/s", 1)]
    public void For_AnotherQuantityOrASlowChannel_IsNull(string unit, double rate) =>
        Assert.Null(WoodAndersonFilter.For(new Response(1000, unit), rate));

    private static Complex[] Pair(double hertz) =>
        [Complex.FromPolarCoordinates(Math.Tau * hertz, 0.75 * Math.PI), Complex.FromPolarCoordinates(Math.Tau * hertz, -0.75 * Math.PI)];

    private static double HighPass(double hertz, double cornerHz, double damping)
    {
        double ratio = hertz / cornerHz;
        return ratio * ratio / double.Hypot(1 - (ratio * ratio), 2 * damping * ratio);
    }

    private static double CountsPerMetre(Response sensor, double hertz)
    {
        double Shape(double f) =>
            sensor.Zeros.Aggregate(1.0, (product, zero) => product * (new Complex(0, Math.Tau * f) - zero).Magnitude)
            / sensor.Poles.Aggregate(1.0, (product, pole) => product * (new Complex(0, Math.Tau * f) - pole).Magnitude);
        int derivatives = Array.IndexOf(["m", "m/s", "m/s²"], sensor.Unit);
        return sensor.Sensitivity * Shape(hertz) / Shape(sensor.FrequencyHz) * Math.Pow(Math.Tau * hertz, derivatives);
    }
}
