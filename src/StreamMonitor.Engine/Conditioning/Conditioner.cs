using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Conditioning;

/// <summary>Decimates and high-passes the channels of a stream. All are filtered alike, so they stay aligned.</summary>
internal sealed class Conditioner(ConditioningSettings settings, int channels)
{
    private readonly ChannelFilter[] _filters = [.. Enumerable.Range(0, channels).Select(_ => new ChannelFilter(settings))];
    private bool _isBroken;
    private long _lastTime;

    /// <summary>The time of the latest sample that it has taken.</summary>
    public long LastTime => _lastTime;

    /// <summary>Returns the conditioned samples that a run yields.</summary>
    /// <param name="input">Finite samples.</param>
    /// <param name="room">Holds the result, and is as large as all channels of the input together.</param>
    public SampleRun Condition(scoped in SampleRun input, Span<double> room)
    {
        if (input.IsEmpty)
        {
            return default;
        }

        if (_isBroken)
        {
            Resume(input);
        }

        var times = input.Times.From(_filters[0].SamplesBeforeOutput).Every(settings.Decimation);
        int written = 0;
        for (int channel = 0; channel < _filters.Length; channel++)
        {
            written += _filters[channel].Filter(input.Channel(channel), room[written..]);
        }

        _lastTime = input.Times[input.Length - 1];
        return new SampleRun(times, room[..written], _filters.Length);
    }

    /// <summary>The next sample follows a gap.</summary>
    public void Break() => _isBroken = true;

    public void Transfer(StateArchive archive)
    {
        foreach (var filter in _filters)
        {
            filter.Transfer(archive);
        }

        archive.Value(ref _isBroken);
        archive.Value(ref _lastTime);
    }

    private void Resume(in SampleRun input)
    {
        _isBroken = false;
        double missing = settings.MissingBetween(_lastTime, input.Times[0]);
        for (int channel = 0; channel < _filters.Length; channel++)
        {
            _filters[channel].Resume(missing, input.Channel(channel)[0]);
        }
    }
}
