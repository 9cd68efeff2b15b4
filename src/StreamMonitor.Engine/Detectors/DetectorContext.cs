using StreamMonitor.Engine.Classes;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Models;
using StreamMonitor.Engine.Profiles;

namespace StreamMonitor.Engine.Detectors;

/// <summary>What a detector is told of its stream when it is built.</summary>
internal sealed class DetectorContext(string stream, double sampleRate, MonitorProfile profile, int channels = 1)
{
    public string Stream => stream;

    /// <summary>The rate of the received and of the screened samples, in Hz.</summary>
    public double SampleRate => sampleRate;

    /// <summary>The number of aligned channels in each block.</summary>
    public int Channels => channels;

    public MonitorProfile Profile => profile;

    public ConditioningSettings Conditioning { get; } = ConditioningSettings.Of(profile, sampleRate);

    /// <summary>Why the profile's model set cannot be used at this sample rate, or null.</summary>
    public string? ModelRefusal { get; } = new RateConversion(sampleRate, profile.Models?.SampleRate).Refusal;

    /// <summary>The profile's model set, if it has one that can be used at this sample rate.</summary>
    public ModelSet? Models => ModelRefusal is null ? profile.Models : null;
}
