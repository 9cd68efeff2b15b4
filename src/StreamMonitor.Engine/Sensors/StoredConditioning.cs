using StreamMonitor.Engine.Conditioning;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Sensors;

/// <summary>A sensor learns from its channels how their samples are conditioned, so that is part of its state.</summary>
internal static class StoredConditioning
{
    private const int MostDecimation = 1000;

    public static void Transfer(StateArchive archive, ref ConditioningSettings? conditioning)
    {
        // A rate of 0 stands for null.
        double rate = conditioning?.InputRate ?? 0;
        int decimation = conditioning?.Decimation ?? 1;
        double highPassHz = conditioning?.HighPassHz ?? 0;
        archive.Value(ref rate);
        archive.Count(ref decimation, MostDecimation);
        archive.Finite(ref highPassHz);
        archive.Require((rate == 0 || DataTime.IsRate(rate)) && decimation > 0, "the rate of a channel");
        if (archive.IsRestoring)
        {
            conditioning = rate == 0 ? null : new ConditioningSettings(rate, decimation, highPassHz);
        }
    }
}
