using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Sources.Http;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Pipeline;

/// <summary>Sources with the workers and the checkpoints of their streams: all of a daemon's, or one shard's in a cluster.</summary>
internal sealed class Intake
{
    // How long a source may send nothing after its start before the log warns of it.
    private static readonly TimeSpan FirstDataTimeout = TimeSpan.FromMinutes(1);

    // How long the last checkpoint waits for a source that was told to stop to finish its step.
    private static readonly TimeSpan LastStepTimeout = TimeSpan.FromSeconds(5);

    private readonly PipelineSettings _settings;
    private readonly Ledger _ledger;
    private readonly bool _once;

    /// <summary>Takes up what the store holds of the sources.</summary>
    /// <param name="sources">Each with the part of its stations that is to be read.</param>
    /// <param name="settings">What holds for the whole run.</param>
    /// <param name="profiles">Returns the profiles in force, which may change at any time.</param>
    /// <param name="ledger">One that has not started yet.</param>
    /// <param name="sink">Takes the alarm changes.</param>
    /// <param name="logger">For the sources and the workers.</param>
    /// <param name="once">Whether a source finishes when it has caught up, instead of waiting for more.</param>
    public Intake(
        IEnumerable<(Source Source, Shard Shard)> sources,
        PipelineSettings settings,
        Func<ProfileSelector> profiles,
        Ledger ledger,
        IAlarmSink sink,
        ILogger logger,
        bool once = false)
    {
        _settings = settings;
        _ledger = ledger;
        _once = once;
        Workers = new WorkerPool(settings, profiles, ledger, sink, logger);

        SourceLink Link(Source source, Shard shard) => new(source, Workers, settings.Limits, Clock, logger)
        {
            Shard = shard,
            Once = once,
            IsStored = settings.IsStoreDurable && source.Resume,
        };
        Sources = [.. sources.Select(each => Link(each.Source, each.Shard))];

        var restorer = new CheckpointRestorer(Workers, profiles(), logger);
        ledger.EnterBeforeStart(entry => restorer.Restore(entry, Sources, sink));
    }

    public IReadOnlyList<SourceLink> Sources { get; }

    public WorkerPool Workers { get; }

    public TimeProvider Clock => _ledger.Clock;

    /// <summary>Null if it has no source of type http.</summary>
    public SourceLink? Http => Sources.FirstOrDefault(link => link.Source is HttpSource);

    /// <summary>Why the store cannot be written at present, or null.</summary>
    public string? StoreFault => _ledger.Fault;

    /// <summary>Whether live data comes faster than it is judged. A recording that is played unpaced is meant to fill the queues.</summary>
    public bool IsBehind => Workers.IsCrowded && Sources.Any(link => link.Source.IsLive);

    /// <summary>
    /// Plays the sources and applies operators' edits until the stop, or with <c>once</c> until the sources have finished. It ends when
    /// every source has its last checkpoint. The workers and the ledger must be running.
    /// </summary>
    /// <param name="onIdle">Called if every source finishes and the run goes on.</param>
    /// <param name="stop">Stops the sources.</param>
    public async Task RunAsync(Action? onIdle, CancellationToken stop)
    {
        // Edits that were made while the daemon was down come first, so that they hold for all the data that follows.
        var editor = new StateEditor(Workers, _ledger);
        await editor.ApplyWaitingAsync(stop);

        using var finished = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var editing = editor.RunAsync(finished.Token);
        await Task.WhenAll(Sources.Select(link => PlayWithCheckpointsAsync(link, stop)));
        if (_once)
        {
            await finished.CancelAsync();
        }
        else if (!stop.IsCancellationRequested)
        {
            onIdle?.Invoke();
        }

        await editing;
    }

    /// <summary>Takes over blocks for the source of type http. Returns the last stream that was refused, or null.</summary>
    public async Task<string?> AddPostedAsync(List<SampleBlock> blocks)
    {
        string? refused = null;
        foreach (var block in blocks)
        {
            if (!await Http!.AddAsync(block))
            {
                refused = block.Stream;
            }
        }

        return refused;
    }

    /// <inheritdoc cref="Ledger.FlushAsync"/>
    public Task FlushAsync() => _ledger.FlushAsync();

    /// <summary>Ends when every worker and the ledger have answered.</summary>
    public async Task PulseAsync()
    {
        await Workers.RunOnEachAsync(_ => { });
        await _ledger.FlushAsync();
    }

    private async Task PlayWithCheckpointsAsync(SourceLink link, CancellationToken stop)
    {
        var playing = PlayAsync(link, stop);
        if (!link.IsStored)
        {
            await playing;
            return;
        }

        await CheckpointWhileAsync(playing, link, stop);
        await playing;
        if (!_ledger.LeaseLost.IsCancellationRequested)
        {
            using var timeout = new CancellationTokenSource(LastStepTimeout, Clock);
            await TryCheckpointAsync(link, spread: TimeSpan.Zero, timeout.Token);
        }
    }

    private async Task CheckpointWhileAsync(Task playing, SourceLink link, CancellationToken stop)
    {
        var schedule = new CheckpointSchedule(_settings.CheckpointInterval, link.Shard, Clock);
        while (true)
        {
            var due = Task.Delay(schedule.Remaining, Clock, stop);
            var first = await Task.WhenAny(playing, due);
            if (first == playing || stop.IsCancellationRequested)
            {
                return;
            }

            schedule.Advance();

            // While the store fails, snapshots would only pile up in memory.
            if (_ledger.Fault is null)
            {
                await TryCheckpointAsync(link, schedule.Spread, stop);
            }
        }
    }

    /// <summary>A checkpoint that fails or is cut short leaves the position of the one before it in the store.</summary>
    private async Task TryCheckpointAsync(SourceLink link, TimeSpan spread, CancellationToken stop) =>
        await Checkpoint.SaveAsync(link, Workers, _ledger, spread, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task PlayAsync(SourceLink link, CancellationToken stop)
    {
        try
        {
            using var noDataTimer = Clock.CreateTimer(_ => link.WarnIfNoData(), null, FirstDataTimeout, Timeout.InfiniteTimeSpan);

            // A read from a pipe or a dead mount blocks and cannot be cancelled, so a stop does not wait for the source's task.
            var reading = Task.Run(() => link.Source.RunAsync(link, stop), stop);
            await reading.WaitAsync(stop);
            await Workers.RunOnEachAsync(worker => worker.End(link));
            link.Inform($"finished, after {link.Samples} samples");
        }
        catch (Exception error)
        {
            if (!stop.IsCancellationRequested)
            {
                link.Failed($"{error.Message.TrimEnd('.')}; the other sources carry on");
            }
        }
    }
}
