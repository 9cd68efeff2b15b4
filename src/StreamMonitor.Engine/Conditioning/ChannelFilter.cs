using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Filters;

namespace StreamMonitor.Engine.Conditioning;

/// <summary>Decimates and high-passes one channel, and leaves out the samples in which the filters are still settling.</summary>
internal sealed class ChannelFilter
{
    // The corner is in cycles per sample after decimation.
    private const double AntiAliasCorner = 0.35;
    private const int AntiAliasOrder = 8;

    // The samples, after decimation, that are left out at a start. The high-pass filter gets one period of its corner, up to the limit.
    private const int AntiAliasSettling = 16;
    private const int LongestSettling = 256;

    // Below this many samples, the vector loops of the filter cost more than they save.
    private const int LeastToFilterAtOnce = 8;

    private readonly ButterworthFilter? _antiAlias;
    private readonly ButterworthFilter? _highPass;
    private readonly int _decimation;
    private readonly int _settling;
    private int _phase;
    private int _settled;
    private double _last;

    public ChannelFilter(ConditioningSettings settings)
    {
        _decimation = settings.Decimation;
        if (_decimation > 1)
        {
            _antiAlias = ButterworthFilter.LowPass(AntiAliasOrder, AntiAliasCorner / _decimation);
            _settling = AntiAliasSettling;
        }

        if (settings.RemovesLevel)
        {
            double corner = Math.Min(settings.HighPassHz / settings.OutputRate, ConditioningSettings.HighestCorner);
            _highPass = ButterworthFilter.HighPass(ConditioningSettings.HighPassOrder, corner);
            _settling = (int)Math.Clamp(1 / corner, _settling, LongestSettling);
        }
    }

    /// <summary>How many samples it will take before the next one that yields an output.</summary>
    public int SamplesBeforeOutput => ((_settling - _settled + 1) * _decimation) - _phase - 1;

    /// <summary>Takes at least one sample, writes the outputs that they yield, and returns the number of those.</summary>
    public int Filter(ReadOnlySpan<double> input, Span<double> output)
    {
        bool keepsEverySample = _decimation == 1 && _settled == _settling;
        if (keepsEverySample && input.Length >= LeastToFilterAtOnce)
        {
            _last = input[^1];
            input.CopyTo(output);
            _highPass?.Step(output[..input.Length]);
            return input.Length;
        }

        int count = 0;
        foreach (double x in input)
        {
            if (Step(x, out double y))
            {
                output[count] = y;
                count++;
            }
        }

        return count;
    }

    /// <summary>Prepares for the sample <paramref name="next"/>, which follows a gap. The missing samples yield no output.</summary>
    public void Resume(double missing, double next)
    {
        if (ConditioningSettings.IsBridged(missing) && _settled > 0)
        {
            double step = (next - _last) / (missing + 1);
            for (int i = 0; i < missing; i++)
            {
                Step(_last + step, out _);
            }

            return;
        }

        _antiAlias?.Reset();
        _highPass?.Reset();
        _phase = 0;
        _settled = 0;
    }

    public void Transfer(StateArchive archive)
    {
        _antiAlias?.Transfer(archive);
        _highPass?.Transfer(archive);
        archive.Count(ref _phase, _decimation - 1);
        archive.Count(ref _settled, _settling);
        archive.Value(ref _last);
    }

    /// <summary>Takes a sample, and says whether it yields an output.</summary>
    private bool Step(double x, out double y)
    {
        _last = x;
        y = _antiAlias?.Step(x) ?? x;
        _phase++;
        if (_phase < _decimation)
        {
            return false;
        }

        _phase = 0;
        y = _highPass?.Step(y) ?? y;
        if (_settled == _settling)
        {
            return true;
        }

        _settled++;
        return false;
    }
}
