using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.Engine.States;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Hops;

namespace StreamMonitor.Engine.Detectors.States;

/// <summary>
/// Learns a stream's steady states, and says when another has taken over. It hears the screened samples: an autoregression whitens
/// the microseism by itself, and a high-pass filter would spoil a bilinear model.
/// </summary>
internal sealed class StateDetector : IDetector
{
    private readonly StateSettings _settings;
    private readonly Decimator? _decimator;
    private readonly Challenger _challenger = new(StateSettings.Order);
    private readonly StateCatalogue _catalogue = new();
    private readonly StateContest _contest;
    private readonly StateAlarms _alarms;
    private readonly CusumTrace _trace = new(stride: 1);

    // Null once the normal state stands.
    private WarmUp? _warmUp;
    private long _hopStart;

    private StateDetector(string stream, StateSettings settings)
    {
        _settings = settings;
        _decimator = settings.Conditioning.Decimation > 1 ? new Decimator(settings.Conditioning) : null;
        _warmUp = new WarmUp(settings);
        _contest = new StateContest(settings, _catalogue);
        _alarms = new StateAlarms(stream, settings);
    }

    public Section Section => _settings.Section;

    public static IDetector? Create(DetectorContext context) =>
        StateSettings.Of(context) is { } settings ? new StateDetector(context.Stream, settings) : null;

    public void Hear(in SignalBlock block, AlarmChanges changes)
    {
        if (block.Screened.IsEmpty)
        {
            return;
        }

        if (_decimator is null)
        {
            Take(block.Screened.Channel(0), block.Screened.Times, delay: 0, changes);
        }
        else
        {
            Decimate(_decimator, block.Screened, changes);
        }
    }

    public void Break(AlarmChanges changes)
    {
        if (_decimator is null)
        {
            _challenger.Break();
        }
        else
        {
            _decimator.Break();
        }
    }

    public void Close(long time, string reason, AlarmChanges changes) => _alarms.Close(_catalogue.Reigning, time, reason, changes);

    /// <summary>Makes an operator's change, at the time of the latest sample.</summary>
    /// <exception cref="StateEditException">The change cannot be made.</exception>
    public void Edit(StateEdit edit, long time, AlarmChanges changes)
    {
        var before = _catalogue.Reigning
            ?? throw new StateEditException("The stream has no states yet, because it is still learning its normal one.");
        string name = before.Name;
        _catalogue.Apply(edit);

        var reigning = _catalogue.Reigning;
        if (reigning != before || (edit.Action == StateAction.Merge && edit.Into == reigning.Number))
        {
            _contest.Reset();
        }

        _alarms.Edited(edit.Action, name, reigning, time, changes);
    }

    public DetectorView View() => new(AlarmKind.Regime)
    {
        Trace = _trace,
        Threshold = _contest.Threshold,
        Reigning = _catalogue.Reigning?.Name,
        WarmUpSeconds = WarmUpSeconds(),
        IsWarmUpStalled = _warmUp is not null && _challenger.HasSkippedHop,
        ModelEvidence = RecentEvidence,
        LearntStates = LearntStates,
    };

    public void Transfer(StateArchive archive)
    {
        _decimator?.Transfer(archive);
        _challenger.Transfer(archive);
        archive.Value(ref _hopStart);
        _catalogue.Transfer(archive);
        if (_catalogue.Reigning is not null)
        {
            _warmUp = null;
        }

        _warmUp?.Transfer(archive);
        _contest.Transfer(archive);
        _alarms.Transfer(archive);
        archive.Require(!_alarms.IsOpen || _catalogue.Reigning is { IsNormal: false }, "the open alarm");
    }

    private void Decimate(Decimator decimator, in SampleRun run, AlarmChanges changes)
    {
        if (decimator.Begin(run) is { } bridge)
        {
            // These outputs all become known with the first sample after the gap.
            Take(bridge, run.Times.Every(0), decimator.Delay, changes);
        }
        else
        {
            _challenger.Break();
        }

        var samples = run.Channel(0);
        for (int i = 0; i < samples.Length; i++)
        {
            if (decimator.Step(samples[i], out double output))
            {
                Take([output], run.Times.From(i), decimator.Delay, changes);
            }
        }
    }

    /// <param name="samples">Samples at the rate of the models.</param>
    /// <param name="times">When each became known.</param>
    /// <param name="delay">How long before that it was sampled.</param>
    /// <param name="changes">Receives the changes of the alarm.</param>
    private void Take(ReadOnlySpan<double> samples, SampleTimes times, long delay, AlarmChanges changes)
    {
        int done = 0;
        while (done < samples.Length)
        {
            if (_challenger.Room == SampleHop.Length)
            {
                _hopStart = times[done] - delay;
            }

            int count = Math.Min(samples.Length - done, _challenger.Room);
            bool hasHop = _challenger.Add(samples.Slice(done, count));
            done += count;
            if (hasHop)
            {
                JudgeHop(times[done - 1], changes);
            }
        }
    }

    private void JudgeHop(long time, AlarmChanges changes)
    {
        if (_catalogue.Reigning is not { } reigning)
        {
            LearnNormalState(time);
            return;
        }

        var change = _contest.Step(_challenger, reigning, _hopStart, time);
        _trace.Add(time, _contest.Lead);
        if (change is not null)
        {
            _trace.Keep();
            _alarms.Change(reigning, change.Value, time, changes);
        }
    }

    private void LearnNormalState(long time)
    {
        if (_warmUp?.Step(_challenger, time) is not { } model)
        {
            return;
        }

        var normal = _catalogue.Add(model, _warmUp.Start);
        normal.Stay(_warmUp.Hops, time);
        normal.CountVisit();
        _catalogue.Reigning = normal;
        _warmUp = null;
    }

    private double? WarmUpSeconds()
    {
        double filled = 1 - ((double)_challenger.Room / SampleHop.Length);
        return (_warmUp?.HopsLeft(_challenger) - filled) * _settings.HopSeconds;
    }

    private List<(string Model, double Evidence)> RecentEvidence()
    {
        double best = _catalogue.States.Select(state => state.Evidence).DefaultIfEmpty().Max();
        return [.. _catalogue.States.Select(state => (state.Name, state.Evidence - best))];
    }

    private List<LearntState> LearntStates() => [.. _catalogue.States.Select(Show)];

    private LearntState Show(KnownState state)
    {
        var normal = _catalogue.Normal;
        if (state != normal)
        {
            state.Difference ??= StateDifference.Describe(normal.Models[0], state.Models[0], _settings);
        }

        return new LearntState
        {
            Number = state.Number,
            Name = state.Name,
            IsNormal = state.IsNormal,
            IsReigning = state == _catalogue.Reigning,
            FirstSeen = state.FirstSeen,
            LastSeen = state.LastSeen,
            Seconds = state.Hops * _settings.HopSeconds,
            Visits = state.Visits,
            Difference = state.Difference,
            SampleRate = _settings.Conditioning.OutputRate,
            Models = [.. state.Models.Select(model => model.Model)],
            Autoregression = state.Models[0].Autoregression,
        };
    }
}
