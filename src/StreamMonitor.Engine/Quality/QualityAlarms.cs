using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Quality;

/// <summary>The causes of a quality alarm. Snapshots store their numbers, so a new one goes at the end.</summary>
internal enum QualityFault
{
    Gap,
    Flat,
    Clipped,
    Spike,
    Clock,
    Rate,
    Gappy,
    Silent,
}

/// <summary>
/// Gathers a stream's faults into one alarm at a time, so that a bad link is one message and not hundreds.
/// Each further kind of fault updates it, and a stretch of sound data clears it.
/// </summary>
internal sealed class QualityAlarms(string stream, AlarmChanges changes, bool enabled, double alarmsPerDay)
{
    // The alarm clears after this much sound data. A slow stream needs the number of samples, which takes longer.
    private const double SoundSeconds = 30;
    private const int LeastSoundSamples = 100;

    private const int VersionWithSpikeBudget = 2;

    private readonly AlarmSlot _slot = new(stream, AlarmKind.Quality);
    private readonly SpikeBudget _spikeBudget = new(alarmsPerDay);

    // One bit for each kind of fault that the open alarm has announced.
    private int _faultsNamed;
    private int _firstFault;
    private long _soundSamples;
    private long _unreportedSpikes;

    public Section Section => new("quality", VersionWithSpikeBudget, $"Enabled={enabled}") { OldestVersion = 1 };

    /// <summary>How many spikes were left out without raising or updating an alarm.</summary>
    public long UnreportedSpikes => _unreportedSpikes;

    /// <summary>Notes a fault, and says whether it is news that should be passed to <see cref="Announce"/>.</summary>
    public bool IsNews(QualityFault fault)
    {
        _soundSamples = 0;
        return enabled && (_faultsNamed & BitOf(fault)) == 0;
    }

    /// <summary>The statistic measures the fault, and the threshold is the least that counts, both in the fault's own unit.</summary>
    public void Announce(QualityFault fault, long onset, long time, double statistic, double threshold, string summary)
    {
        Alarm change;
        if (_slot.IsOpen)
        {
            change = _slot.Update(time, statistic, summary);
        }
        else
        {
            _firstFault = (int)fault;
            change = _slot.Raise(onset, time, statistic, threshold, summary);
        }

        _faultsNamed |= BitOf(fault);
        changes.Add(change with { Threshold = threshold, Cause = Name(fault) });
    }

    /// <summary>Reports a spike that was left out, or only counts it. Its size and the least that counts are in usual steps.</summary>
    public void ReportSpike(long onset, long time, double steps, double leastSteps)
    {
        bool isNews = IsNews(QualityFault.Spike);
        if (!_spikeBudget.Admit(onset, steps, isNews))
        {
            _unreportedSpikes++;
            return;
        }

        string advice = _spikeBudget.IsFull
            ? "spikes are frequent here, so for a while only far larger ones will be reported"
            : "check the sensor and its wiring";
        string summary = $"One sample jumped {Wording.Number(steps)} times the usual step and was left out; {advice}.";
        Announce(QualityFault.Spike, onset, time, steps, leastSteps, summary);
    }

    /// <summary>Reports that nothing has come for so many seconds since a sample was due.</summary>
    public void ReportSilence(long due, double seconds, double allowedSeconds)
    {
        if (IsNews(QualityFault.Silent))
        {
            string summary =
                $"No data has come for {Wording.Duration(seconds)}, and nothing is being detected; check the station and its link.";
            Announce(QualityFault.Silent, due, due, seconds, allowedSeconds, summary);
        }
    }

    /// <summary>Reports that the stream resumes at a time before the one that was due.</summary>
    public void ReportClockStep(long due, long resumes, double sampleRate)
    {
        if (IsNews(QualityFault.Clock))
        {
            double seconds = Math.Max(0, DataTime.SecondsBetween(resumes, due));
            string summary = seconds * sampleRate > 1
                ? $"The clock has gone back by {Wording.Duration(seconds)}; monitoring goes on with the new times."
                : "Times were repeated with other values, as when a clock steps back; the first values were used.";
            Announce(QualityFault.Clock, resumes, resumes, seconds, threshold: 0, summary);
        }
    }

    /// <summary>How many more sound samples can come without clearing the alarm.</summary>
    public int SoundSamplesBeforeClearing(double sampleRate)
    {
        if (!_slot.IsOpen)
        {
            return int.MaxValue;
        }

        double left = Math.Ceiling(SoundSamplesToClear(sampleRate)) - 1 - _soundSamples;
        return (int)Math.Clamp(left, 0, int.MaxValue);
    }

    /// <summary>Counts sound samples, of which there are at most <see cref="SoundSamplesBeforeClearing"/>.</summary>
    public void CountSound(int samples)
    {
        if (_slot.IsOpen)
        {
            _soundSamples += samples;
        }
    }

    /// <summary>Counts one sound sample, and clears the alarm if there have been enough.</summary>
    public void CountSound(long time, double sampleRate)
    {
        CountSound(samples: 1);
        if (_slot.IsOpen && _soundSamples >= SoundSamplesToClear(sampleRate))
        {
            Clear(time, $"The data has been sound again for {Wording.Duration(_soundSamples / sampleRate)}.");
        }
    }

    /// <summary>Clears the open alarm, if there is one.</summary>
    public void Clear(long time, string summary)
    {
        if (_slot.IsOpen)
        {
            _faultsNamed = 0;
            changes.Add(_slot.Clear(time, statistic: 0, summary) with { Cause = Name((QualityFault)_firstFault) });
        }
    }

    public void Transfer(StateArchive archive)
    {
        _slot.Transfer(archive);
        archive.Value(ref _faultsNamed);
        archive.Count(ref _firstFault, (int)QualityFault.Silent);
        archive.Value(ref _soundSamples);
        if (archive.Version >= VersionWithSpikeBudget)
        {
            _spikeBudget.Transfer(archive);
            archive.Total(ref _unreportedSpikes);
        }
    }

    private static double SoundSamplesToClear(double sampleRate) => Math.Max(LeastSoundSamples, SoundSeconds * sampleRate);

    private static int BitOf(QualityFault fault) => 1 << (int)fault;

    private static string Name(QualityFault fault) => fault.ToString().ToLowerInvariant();
}
