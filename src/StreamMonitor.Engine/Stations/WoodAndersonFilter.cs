using System.Numerics;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Stations;

/// <summary>
/// Turns a channel's counts into the swing, in nanometres, of a Wood-Anderson seismometer of gain 1. With the sensor's response H
/// as <see cref="SensorShape"/> gives it, the filter is 10⁹ · s² / ((s − w)(s − w̄)) · s² / ((s − u)(s − ū)) / H(s).
/// The poles w are the seismometer's, and the poles u are a high-pass at 0.3 Hz that keeps drift and microseisms out.
/// </summary>
/// <remarks>
/// Each pole and zero r is mapped to exp(r / rate). The bilinear transform would lose a fifth of the amplitude at a quarter of the
/// sample rate, and more for an accelerometer. This mapping stays within a few per cent up to 0.4 of the rate.
/// </remarks>
internal sealed class WoodAndersonFilter
{
    // In hertz. A slower channel cannot hold the band above the seismometer's corner at 1.25 Hz, in which the swing is measured.
    private const double LowestRate = 8;

    // A pole without a zero is an integrator at high frequencies. A zero at this z corrects the gain of its sum (Al-Alaoui, 1993).
    private const double IntegratorZero = -1.0 / 7;

    private const double NanometresPerMetre = 1e9;

    // The seismometer has a period of 0.8 s and a damping of 0.7 (IASPEI, 2013).
    private static readonly Complex[] Poles = [new(-5.49779, 5.60886), new(-5.49779, -5.60886), new(-1.333, 1.333), new(-1.333, -1.333)];

    // Section i is (1 − zero z⁻¹) / (1 − pole z⁻¹), in transposed direct form with one delayed value.
    private readonly Complex[] _zeros = new Complex[Poles.Length];
    private readonly Complex[] _poles = new Complex[Poles.Length];
    private readonly Complex[] _delayed = new Complex[Poles.Length];
    private readonly double _gain;
    private int _hasStarted;
    private double _offset;

    private WoodAndersonFilter(SensorShape sensor, double sampleRate)
    {
        Complex[] zeros = [.. Enumerable.Repeat(Complex.Zero, Poles.Length - sensor.Power), .. sensor.Corners];

        // With T the sampling interval, s − r is close to (1 − exp(rT) z⁻¹) exp(−rT/2) / T, apart from a delay of half a sample.
        Complex Scale(Complex root) => Complex.Exp(-root / (2 * sampleRate)) * sampleRate;
        Complex gain = NanometresPerMetre / sensor.Gain;
        for (int i = 0; i < Poles.Length; i++)
        {
            bool hasZero = i < zeros.Length;
            _poles[i] = Complex.Exp(Poles[i] / sampleRate);
            _zeros[i] = hasZero ? Complex.Exp(zeros[i] / sampleRate) : IntegratorZero;
            gain *= hasZero ? Scale(zeros[i]) : 1 / (1 - IntegratorZero);
            gain /= Scale(Poles[i]);
        }

        _gain = gain.Magnitude;
    }

    /// <summary>Null if the sensor does not measure ground motion, or the channel has fewer than 8 samples a second.</summary>
    public static WoodAndersonFilter? For(Response response, double sampleRate) =>
        sampleRate >= LowestRate && SensorShape.Of(response) is { } sensor ? new WoodAndersonFilter(sensor, sampleRate) : null;

    /// <summary>Takes the next unfiltered sample. The signal is taken to have stood at its first sample for ever.</summary>
    public double Step(double count)
    {
        if (_hasStarted == 0)
        {
            _hasStarted = 1;
            _offset = count;
        }

        Complex value = count - _offset;
        for (int i = 0; i < _delayed.Length; i++)
        {
            var output = value + _delayed[i];
            _delayed[i] = (_poles[i] * output) - (_zeros[i] * value);
            value = output;
        }

        double swing = _gain * value.Real;
        if (double.IsFinite(swing))
        {
            return swing;
        }

        // One sample that is no number would otherwise stay in the filter for good.
        Reset();
        return 0;
    }

    /// <summary>Forgets the past, as is needed after a gap.</summary>
    public void Reset()
    {
        _hasStarted = 0;
        _offset = 0;
        Array.Clear(_delayed);
    }

    /// <summary>The state has the same size for every response and rate.</summary>
    public void Transfer(StateArchive archive)
    {
        archive.Count(ref _hasStarted, 1);
        archive.Value(ref _offset);
        archive.Values<Complex>(_delayed);
    }
}
