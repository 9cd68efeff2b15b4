using System.Diagnostics.CodeAnalysis;
using System.Reactive.Subjects;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Hooks;

/// <summary>Delivers one hook's messages in order, so a slow receiver holds up neither the pipeline nor another hook.</summary>
internal sealed partial class HookQueue : IDisposable
{
    /// <summary>Bounds the memory that a receiver's outage can take.</summary>
    public const int MostWaiting = 100_000;

    // The changes in one message. A larger group is split.
    private const int LargestGroup = 1000;

    // Each wait for a retry is varied by up to this share either way, so that many daemons do not all retry at once.
    private const double Jitter = 0.25;

    private static readonly TimeSpan LongestBackoff = TimeSpan.FromMinutes(5);

    // Bounds a wait that a receiver has asked for, or that a clock which was set back has made long.
    private static readonly TimeSpan LongestWait = TimeSpan.FromHours(1);

    private static readonly TimeSpan LeaseCheckInterval = TimeSpan.FromSeconds(1);

    // The channel needs no bound of its own, because TryReserve admits no more than MostWaiting deliveries.
    private readonly Channel<Delivery[]> _messages = Channel.CreateUnbounded<Delivery[]>();
    private readonly Subject<Delivery> _ungrouped = new();
    private readonly CancellationTokenSource _abandon = new();
    private readonly Ledger _ledger;
    private readonly bool _hasRivals;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;

    // Cancelled when the hook's settings are replaced, or the queue is abandoned.
    private CancellationTokenSource? _hookInUse;
    private volatile Hook _hook;
    private volatile string? _fault;
    private long _waiting;
    private long _sent;
    private long _failed;

    public HookQueue(Hook hook, Ledger ledger, bool hasRivals, ILogger logger)
    {
        _hook = hook;
        _ledger = ledger;
        _hasRivals = hasRivals;
        _clock = ledger.Clock;
        _logger = logger;
        var groups = Grouping.Gather(_ungrouped, () => _hook.Group, _clock);
        groups.Subscribe(QueueGroup, onCompleted: () => _messages.Writer.Complete());
        Finished = Task.Run(RunAsync);
    }

    public string Name => _hook.Name;

    public long Waiting => Interlocked.Read(ref _waiting);

    public long Failed => Interlocked.Read(ref _failed);

    public Task Finished { get; }

    public HookStatus Status() => new(Name, _fault, Waiting, Interlocked.Read(ref _sent), Failed);

    /// <summary>Goes on with a hook's new settings. A wait for a retry ends at once, as they may mend the failure.</summary>
    /// <param name="hook">The hook as the settings now describe it.</param>
    /// <param name="open">The open alarms that it has been told of.</param>
    public void Use(Hook hook, IReadOnlyList<Alarm> open)
    {
        var oldHook = _hook;
        var oldHookInUse = _hookInUse;
        _hook = hook;
        _hookInUse = CancellationTokenSource.CreateLinkedTokenSource(_abandon.Token);
        _ = hook.KeepUpAsync(open, _clock, _hookInUse.Token);
        oldHookInUse?.Cancel();
        if (oldHook != hook)
        {
            oldHook.Dispose();
        }
    }

    /// <summary>Makes room for deliveries that <see cref="Add"/> will bring. If there is none, counts and logs them as given up.</summary>
    public bool TryReserve(Delivery[] deliveries, [NotNullWhen(false)] out string? refusal)
    {
        if (Waiting + deliveries.Length <= MostWaiting)
        {
            Interlocked.Add(ref _waiting, deliveries.Length);
            refusal = null;
            return true;
        }

        refusal = $"{MostWaiting} changes are waiting already";
        Interlocked.Add(ref _failed, deliveries.Length);
        LogEachGivenUp(deliveries, refusal);
        return false;
    }

    /// <summary>Deliveries that were already part of a message stay in it, so that its id means the same as before.</summary>
    public void Add(Delivery[] deliveries)
    {
        var inMessages = deliveries.Where(delivery => delivery.Message is not null);
        foreach (var message in inMessages.GroupBy(delivery => delivery.Message))
        {
            _messages.Writer.TryWrite([.. message]);
        }

        foreach (var delivery in deliveries.Where(delivery => delivery.Message is null))
        {
            _ungrouped.OnNext(delivery);
        }
    }

    /// <summary>Says that no more deliveries will come. A group that is being gathered is sent now.</summary>
    public void Complete() => _ungrouped.OnCompleted();

    /// <summary>Stops trying. What is undelivered stays pending in the store.</summary>
    public void Abandon()
    {
        Complete();
        _abandon.Cancel();
    }

    /// <summary>The hook itself stays usable, because in a cluster the deliveries may come back to this node.</summary>
    public void Dispose() => _abandon.Cancel();

    private static string MessageId(Delivery[] deliveries)
    {
        var first = deliveries[0];
        if (first.Message is not null)
        {
            return first.Message;
        }

        return deliveries.Length == 1 ? first.Change.ChangeId() : $"{first.Change.ChangeId()}_and_{deliveries.Length - 1}";
    }

    private static string RecordOf(Delivery delivery) => delivery.Change.ToJson().ToJsonString();

    private static string ForLog(string cause) => DisplayText.Escape(cause.TrimEnd('.'));

    private void QueueGroup(IList<Delivery> group)
    {
        foreach (var message in group.Chunk(LargestGroup))
        {
            _messages.Writer.TryWrite(message);
        }
    }

    private async Task RunAsync()
    {
        await foreach (var deliveries in _messages.Reader.ReadAllAsync())
        {
            try
            {
                await DeliverAsync(deliveries);
                Interlocked.Add(ref _waiting, -deliveries.Length);
            }
            catch (Exception) when (_abandon.IsCancellationRequested)
            {
                foreach (var delivery in deliveries)
                {
                    LogLeft(Name, RecordOf(delivery));
                }
            }
        }
    }

    /// <summary>Sends the deliveries as one message, and tries again until it has arrived or is given up.</summary>
    private async Task DeliverAsync(Delivery[] deliveries)
    {
        _abandon.Token.ThrowIfCancellationRequested();
        var message = new Message(MessageId(deliveries), [.. deliveries.Select(delivery => delivery.Change)]);
        long attempts = deliveries[0].Attempts;
        long due = deliveries[0].Due;

        Task StoreAsync(DeliveryState state, string? cause = null)
        {
            string? error = cause is null ? null : DisplayText.Escape(cause);
            var updated = deliveries.Select(delivery => new Delivery(delivery.Change, message.Id, attempts, due));
            return _ledger.WriteAsync([.. updated.Select(delivery => Statement.Delivery(Name, delivery, state, error))]);
        }

        // The message of a lone change has the same id after a restart. That of a group has it only if its members are stored.
        if (deliveries[0].Message is null && _hook.Group > TimeSpan.Zero)
        {
            await StoreAsync(DeliveryState.Pending);
        }

        while (true)
        {
            await WaitUntilAsync(due);
            await ConfirmLeaseAsync();
            var failure = await _hook.TryAsync(message, _clock, _abandon.Token);
            _fault = failure?.Cause;
            attempts++;
            if (failure is null)
            {
                await StoreAsync(DeliveryState.Sent);
                Interlocked.Add(ref _sent, deliveries.Length);
                return;
            }

            if (failure.IsFinal || attempts > _hook.Retries)
            {
                LogEachGivenUp(deliveries, ForLog(failure.Cause));
                await StoreAsync(DeliveryState.Failed, failure.Cause);
                Interlocked.Add(ref _failed, deliveries.Length);
                return;
            }

            double seconds = failure.RetryAfter?.TotalSeconds ?? BackoffSeconds(attempts);
            due = _clock.DataTimeNow() + (long)(seconds * DataTime.Second);
            await StoreAsync(DeliveryState.Pending, failure.Cause);
            LogRetrying(Name, ForLog(failure.Cause), Math.Round(seconds, 1));
        }
    }

    private async Task WaitUntilAsync(long due)
    {
        double secondsLeft = DataTime.SecondsBetween(_clock.DataTimeNow(), due);
        var wait = TimeSpan.FromSeconds(Math.Clamp(secondsLeft, 0, LongestWait.TotalSeconds));
        await _clock.PauseAsync(wait, _hookInUse?.Token ?? _abandon.Token);
        _abandon.Token.ThrowIfCancellationRequested();
    }

    /// <summary>In a cluster, waits until the store confirms that no other node has taken over the deliveries.</summary>
    private async Task ConfirmLeaseAsync()
    {
        while (_hasRivals && !await _ledger.HoldsLeaseAsync())
        {
            await Task.Delay(LeaseCheckInterval, _clock, _abandon.Token);
        }
    }

    private double BackoffSeconds(long attempts)
    {
        double doubled = _hook.FirstWait.TotalSeconds * Math.Pow(2, attempts - 1);
        double bounded = Math.Min(doubled, LongestBackoff.TotalSeconds);
        double factor = 1 - Jitter + (2 * Jitter * Random.Shared.NextDouble());
        return bounded * factor;
    }

    private void LogEachGivenUp(Delivery[] deliveries, string cause)
    {
        foreach (var delivery in deliveries)
        {
            LogGivenUp(Name, cause, RecordOf(delivery));
        }
    }

    [LoggerMessage(LogLevel.Warning, "Hook {Hook}: {Cause}; trying again in {Seconds} s")]
    private partial void LogRetrying(string hook, string cause, double seconds);

    [LoggerMessage(LogLevel.Error, "Hook {Hook}: given up, because {Cause}: {Record}")]
    private partial void LogGivenUp(string hook, string cause, string record);

    [LoggerMessage(LogLevel.Warning, "Hook {Hook}: stopped before delivering {Record}")]
    private partial void LogLeft(string hook, string record);
}
