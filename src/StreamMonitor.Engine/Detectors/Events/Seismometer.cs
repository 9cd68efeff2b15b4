using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Stations;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>Simulates a Wood-Anderson seismometer on the screened samples of one channel, while that channel has a response.</summary>
internal sealed class Seismometer(string channel, EventSettings settings)
{
    // The response is looked up again after this much data time, because a new epoch may have begun.
    private const double LookUpSeconds = 60;

    // A filter that starts during strong motion swings more than the ground does, for about this long.
    private const double SettlingSeconds = 1;

    private const long Never = long.MinValue;

    private Response? _response;
    private WoodAndersonFilter? _filter;
    private double[] _swings = [];
    private long _lookedUpAt = Never;
    private long _time;
    private long _restartedAt = Never;

    // The largest swing since the latest conditioned sample.
    private double _largest;

    /// <summary>
    /// For each conditioned sample of a block, the largest absolute swing since the one before, in nanometres. The result holds until the
    /// next call. Without a response it is empty, or its values are 0.
    /// </summary>
    public ReadOnlySpan<double> Hear(in SignalBlock block)
    {
        var screened = block.Screened;
        if (screened.IsEmpty || settings.Inventory == Inventory.Empty)
        {
            return [];
        }

        if (_filter is null && !IsLookUpDue(screened.Times[0]) && !IsLookUpDue(screened.Times[screened.Length - 1]))
        {
            return [];
        }

        var conditioned = block.Conditioned;
        if (_swings.Length < conditioned.Length)
        {
            _swings = new double[conditioned.Length];
        }

        var samples = screened.Channel(0);
        bool isDecimated = conditioned.Length < samples.Length;
        int written = 0;
        for (int i = 0; i < samples.Length; i++)
        {
            long time = screened.Times[i];
            Step(time, samples[i]);
            if (!isDecimated || (written < conditioned.Length && conditioned.Times[written] <= time))
            {
                _swings[written] = _largest;
                _largest = 0;
                written++;
            }
        }

        return _swings.AsSpan(0, written);
    }

    /// <summary>The inventory may have been replaced since a snapshot. The filter goes on only if the channel's gain is the same.</summary>
    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _lookedUpAt);
        if (archive.IsRestoring && _lookedUpAt != Never)
        {
            LookUp(_lookedUpAt);
        }

        double sensitivity = _response?.Sensitivity ?? 0;
        byte[] own = FilterState();
        int length = own.Length;
        archive.Value(ref sensitivity);
        archive.Length<byte>(ref length);
        byte[] state = archive.IsRestoring ? new byte[length] : own;
        archive.Values<byte>(state);
        if (archive.IsRestoring && sensitivity == _response?.Sensitivity && length == own.Length)
        {
            using var bytes = new MemoryStream(state);
            _filter?.Transfer(StateArchive.RestoreFrom(bytes, archive.Version));
        }

        // Without a filter, the time of the latest sample depends on how the input was cut, and is of no use.
        long time = _filter is null ? 0 : _time;
        archive.Value(ref time);
        _time = time;
        archive.Value(ref _restartedAt);
        archive.Finite(ref _largest);
    }

    private bool IsLookUpDue(long time) => time < _lookedUpAt || DataTime.SecondsBetween(_lookedUpAt, time) >= LookUpSeconds;

    private void LookUp(long time)
    {
        _lookedUpAt = time;
        var response = settings.Inventory.ResponseOf(channel, time);
        if (!Equals(response, _response))
        {
            _response = response;
            _filter = response is null ? null : WoodAndersonFilter.For(response, settings.Conditioning.InputRate);
        }
    }

    private void Step(long time, double sample)
    {
        if (IsLookUpDue(time))
        {
            LookUp(time);
        }

        if (_filter is null)
        {
            return;
        }

        double missing = settings.Conditioning.MissingBetween(_time, time);
        if (missing != 0 && !ConditioningSettings.IsBridged(missing))
        {
            _filter.Reset();
            _restartedAt = time;
        }

        _time = time;
        double swing = Math.Abs(_filter.Step(sample));
        if (swing > _largest && swing < SampleRun.LargestValue && DataTime.SecondsBetween(_restartedAt, time) >= SettlingSeconds)
        {
            _largest = swing;
        }
    }

    private byte[] FilterState()
    {
        if (_filter is null)
        {
            return [];
        }

        using var bytes = new MemoryStream();
        _filter.Transfer(StateArchive.SaveTo(bytes, EventSettings.Version));
        return bytes.ToArray();
    }
}
