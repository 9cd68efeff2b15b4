using StreamMonitor.Engine.Profiles;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Filters;

namespace StreamMonitor.Engine.Conditioning;

/// <summary>Decimates and high-passes a stream, and holds back the samples in which the filters are still settling.</summary>
internal sealed class Conditioner
{
    // The filters are carried over a gap this short. Settling anew after every lost sample would blind a stream on a bad link.
    private const int LongestBridge = 10;

    // As fractions of the rate after decimation.
    private const double AntiAliasCorner = 0.35;
    private const double HighestCorner = 0.4;

    private readonly ButterworthFilter? _antiAlias;
    private readonly ButterworthFilter? _highPass;
    private readonly int _decimation;
    private readonly int _settling;
    private int _phase;
    private int _settled;
    private double _last;

    public Conditioner(double sampleRate, MonitorProfile profile)
    {
        _decimation = profile.Decimation;
        OutputRate = sampleRate / _decimation;
        if (_decimation > 1)
        {
            _antiAlias = ButterworthFilter.LowPass(order: 8, AntiAliasCorner / _decimation);
            _settling = 16;
        }

        double cornerHz = profile.HighPassHz ?? DefaultCornerHz(OutputRate);
        if (cornerHz > 0)
        {
            double corner = Math.Min(cornerHz / OutputRate, HighestCorner);
            _highPass = ButterworthFilter.HighPass(order: 2, corner);
            _settling = (int)Math.Clamp(1 / corner, _settling, 256);
        }
    }

    public double OutputRate { get; }

    public bool RemovesLevel => _highPass is not null;

    /// <summary>Whether one sample comes out for each that goes in.</summary>
    public bool KeepsEverySample => _decimation == 1 && _settled == _settling;

    /// <summary>1 Hz for streams of 10 Hz and more, with a margin for a slow clock, and otherwise no filter.</summary>
    public static double DefaultCornerHz(double sampleRate) => sampleRate >= 9.99 ? 1 : 0;

    /// <summary>Takes a sample, and says whether one comes out.</summary>
    public bool Step(double x, out double y)
    {
        _last = x;
        y = _antiAlias?.Step(x) ?? x;
        if (++_phase < _decimation)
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

    /// <summary>Takes at least one sample, while it <see cref="KeepsEverySample"/>.</summary>
    public void Step(ReadOnlySpan<double> x, Span<double> y)
    {
        _last = x[^1];
        x.CopyTo(y);
        _highPass?.Step(y);
    }

    /// <summary>Prepares for <paramref name="next"/>, which follows a gap of so many samples. Nothing comes out for those.</summary>
    public void Resume(double missing, double next)
    {
        if (missing is >= 1 and <= LongestBridge && _settled > 0)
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
        _phase = _settled = 0;
    }

    public void Transfer(StateArchive archive)
    {
        _antiAlias?.Transfer(archive);
        _highPass?.Transfer(archive);
        archive.Count(ref _phase, _decimation - 1);
        archive.Count(ref _settled, _settling);
        archive.Value(ref _last);
    }
}
