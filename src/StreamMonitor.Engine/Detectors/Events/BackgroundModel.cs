using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Fitting;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>
/// An autoregression of a stream's quiet state, fitted in a warm-up and then refined with slow forgetting.
/// During an event it is frozen, and the samples prepare a successor in case the change is for good.
/// </summary>
internal sealed class BackgroundModel
{
    private const int Order = 8;

    // The lengths of the warm-up, of the memory, and of a block that is learnt at once. A slow stream goes by the number of samples.
    private const double WarmUpSeconds = 10;
    private const int LeastWarmUp = 200;
    private const double MemorySeconds = 60;
    private const int LeastMemory = 1000;
    private const double BlockSeconds = 2;
    private const int ShortestBlock = 50;
    private const int LongestBlock = 1024;

    // Innovations are limited to this, so that their squares can be summed.
    private const double LargestInnovation = 1e50;

    // A block with less than this share of the expected power shows that the model was learnt in a coda or a storm.
    // The block must have enough samples to tell.
    private const double FarTooQuiet = 0.1;
    private const int LeastToJudge = 20;

    // A louder block counts for less. Otherwise a burst just under the threshold raises the background, which hides the next.
    private const double MostPower = 4;

    private readonly double _warmUp;
    private readonly double _memory;
    private readonly LagMoments _moments;
    private readonly LagMoments _successor;

    // The block that is being gathered, preceded by as many earlier samples as the order. All are relative to the anchor, which is the
    // first sample of the stream, so that a large offset costs no digits.
    private readonly double[] _block;
    private readonly double[] _coefficients;
    private int _count;
    private double _anchor = double.NaN;
    private double _inverseDeviation;
    private double _blockPower;

    public BackgroundModel(double sampleRate)
    {
        _warmUp = Math.Max(WarmUpSeconds * sampleRate, LeastWarmUp);
        _memory = Math.Max(MemorySeconds * sampleRate, LeastMemory);
        _moments = new LagMoments(Order);
        _successor = new LagMoments(Order);
        _block = new double[Order + (int)Math.Clamp(BlockSeconds * sampleRate, ShortestBlock, LongestBlock)];
        _coefficients = new double[Order + 1];
    }

    public bool IsReady => _inverseDeviation > 0;

    /// <summary>The fewest samples that it needs to become ready. It learns from whole blocks.</summary>
    public double SamplesToWarmUp
    {
        get
        {
            int blockLength = _block.Length - Order;
            double blocks = Math.Max(1, Math.Ceiling((_warmUp - _moments.Weight) / blockLength));
            return (blocks * blockLength) + Order - _count;
        }
    }

    /// <summary>How many samples it can <see cref="Predict"/> before it next learns.</summary>
    public int Room => IsReady && _count >= Order ? _block.Length - 1 - _count : 0;

    /// <summary>Takes a sample, and gives its standardised innovation unless the model is warming up or has just met a gap.</summary>
    public bool Step(double y, bool frozen, out double z)
    {
        if (double.IsNaN(_anchor))
        {
            _anchor = y;
        }

        y -= _anchor;
        bool predicted = IsReady && _count >= Order;
        z = 0;
        if (predicted)
        {
            z = Innovation(y, _count);
            _blockPower += z * z;
        }

        _block[_count] = y;
        _count++;
        if (_count == _block.Length)
        {
            Learn(frozen);
            _block.AsSpan(^Order).CopyTo(_block);
            _count = Order;
        }

        return predicted;
    }

    /// <summary>The innovations that <see cref="Step"/> would give. No sample is taken until <see cref="Accept"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Predict(ReadOnlySpan<double> y, Span<double> z)
    {
        var block = _block.AsSpan(_count - Order, Order + y.Length);
        TensorPrimitives.Subtract(y, _anchor, block[Order..]);
        ReadOnlySpan<double> c = _coefficients.AsSpan(0, Order + 1);
        var largest = new Vector<double>(LargestInnovation);
        int lanes = Vector<double>.Count;
        int t = 0;

        // Two vectors at a time, so that one need not wait for the subtractions of the other.
        for (; t <= y.Length - (2 * lanes); t += 2 * lanes)
        {
            var past = block.Slice(t, Order + (2 * lanes));
            var first = new Vector<double>(past[Order..]) - new Vector<double>(c[0]);
            var second = new Vector<double>(past[(Order + lanes)..]) - new Vector<double>(c[0]);
            for (int i = 0; i < Order; i++)
            {
                var coefficient = new Vector<double>(c[i + 1]);
                first -= coefficient * Vector.LoadUnsafe(ref past[i]);
                second -= coefficient * Vector.LoadUnsafe(ref past[i + lanes]);
            }

            Vector.ClampNative(first * _inverseDeviation, -largest, largest).CopyTo(z[t..]);
            Vector.ClampNative(second * _inverseDeviation, -largest, largest).CopyTo(z[(t + lanes)..]);
        }

        for (; t < y.Length; t++)
        {
            z[t] = Innovation(block[Order + t], _count + t);
        }
    }

    /// <summary>Takes the samples of the first innovations that were predicted.</summary>
    public void Accept(ReadOnlySpan<double> z)
    {
        double power = _blockPower;
        foreach (double value in z)
        {
            power += value * value;
        }

        _blockPower = power;
        _count += z.Length;
    }

    public void Break(bool frozen)
    {
        if (_count > Order)
        {
            Learn(frozen);
        }

        _count = 0;
    }

    public void ForgetSuccessor() => _successor.Clear();

    /// <summary>Makes the samples gathered since <see cref="ForgetSuccessor"/> the new background.</summary>
    public void AdoptSuccessor()
    {
        _successor.CopyTo(_moments);
        Fit();
    }

    public void Transfer(StateArchive archive)
    {
        _moments.Transfer(archive);
        _successor.Transfer(archive);
        archive.Values<double>(_coefficients);
        archive.Count(ref _count, _block.Length - 1);
        archive.Values(_block.AsSpan(0, _count));
        archive.Value(ref _anchor);
        archive.Value(ref _inverseDeviation);
        archive.Value(ref _blockPower);
    }

    private double Innovation(double y, int place)
    {
        var past = _block.AsSpan(place - Order, Order);
        double innovation = y - _coefficients[0];
        for (int i = 0; i < past.Length; i++)
        {
            innovation -= _coefficients[i + 1] * past[i];
        }

        return double.ClampNative(innovation * _inverseDeviation, -LargestInnovation, LargestInnovation);
    }

    private void Learn(bool frozen)
    {
        int added = _count - Order;
        if (frozen)
        {
            _successor.Add(_block.AsSpan(0, _count), kept: 1);
        }
        else
        {
            // A model that expects far too much noise forgets quickly. At the usual pace it would stay deaf for many times its memory.
            bool isFarTooQuiet = IsReady && added >= LeastToJudge && _blockPower < FarTooQuiet * added;
            double memory = isFarTooQuiet ? _warmUp / 4 : _memory;
            double weight = Math.Min(1, MostPower * added / _blockPower);
            _moments.Add(_block.AsSpan(0, _count), kept: IsReady ? Math.Exp(-added / memory) : 1, weight);
            if (IsReady || _moments.Weight >= _warmUp)
            {
                Fit();
            }
        }

        _blockPower = 0;
    }

    private void Fit()
    {
        double variance = _moments.Solve(_coefficients);
        _inverseDeviation = double.IsNormal(variance) ? 1 / Math.Sqrt(variance) : 0;
    }
}
