using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks;

/// <summary>Why a message did not arrive. The cause never holds an address or a secret.</summary>
internal sealed record Failure(string Cause, bool IsFinal = false, TimeSpan? RetryAfter = null);

/// <summary>An entry of <c>Monitor:Hooks</c>. Making one only reads its settings.</summary>
internal abstract class Hook(SettingsSection section) : IDisposable
{
    private long? _latestAttempt;

    public string Name { get; } = section.Name;

    public AlarmFilter Filter { get; } = new(
        section.Choices("Kinds", Enum.GetValues<AlarmKind>(), kind => kind.Name()) ?? [],
        section.List("Streams") ?? [],
        section.List("Models") ?? [],
        section.Number("LeastProbability", 0, 1));

    /// <summary>How long to gather changes into one message. Zero sends each at once.</summary>
    public TimeSpan Group { get; } = section.Seconds("GroupSeconds", 0, 3600) ?? TimeSpan.Zero;

    /// <summary>For one attempt.</summary>
    public TimeSpan Timeout { get; } = section.Seconds("TimeoutSeconds", 0.1, 600) ?? TimeSpan.FromSeconds(15);

    /// <summary>With the usual waits, about a day's worth.</summary>
    public int Retries { get; } = section.Integer(nameof(Retries), 0, 100_000) ?? 300;

    /// <summary>Before the first retry. It doubles each time, up to five minutes.</summary>
    public TimeSpan FirstWait { get; } = section.Seconds("RetrySeconds", 0.001, 300) ?? TimeSpan.FromSeconds(1);

    /// <summary>The dashboard's address, if it has one that is known.</summary>
    public Uri? Dashboard { get; set; }

    /// <summary>The least time from the start of one attempt to that of the next.</summary>
    protected virtual TimeSpan Spacing => TimeSpan.Zero;

    /// <summary>The address of an alarm's page.</summary>
    public string? LinkTo(Alarm alarm) =>
        Dashboard?.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped) is { } root
            ? $"{root.TrimEnd('/')}/#/alarms/{alarm.Id}"
            : null;

    /// <summary>Makes one attempt, within the time limit. Returns null if the receiver has the message.</summary>
    public async Task<Failure?> TryAsync(Message message, TimeProvider clock, CancellationToken abandon)
    {
        if (_latestAttempt is { } latest && Spacing - clock.GetElapsedTime(latest) is { Ticks: > 0 } wait)
        {
            await Task.Delay(wait, clock, abandon);
        }

        _latestAttempt = clock.GetTimestamp();
        try
        {
            return await clock.WithinAsync(Timeout, "the receiver did not answer", token => SendAsync(message, clock, token), abandon);
        }
        catch (Exception error) when (!abandon.IsCancellationRequested)
        {
            // The message of an HTTP error may quote the address.
            return new Failure(
                error is HttpRequestException request ? $"the receiver could not be reached ({request.HttpRequestError})" : error.Message);
        }
    }

    /// <summary>Runs for as long as the hook is in use, for one that has to keep in touch.</summary>
    /// <param name="open">The open alarms that it was told of before.</param>
    /// <param name="clock">For the waits.</param>
    /// <param name="stop">Ends it.</param>
    public virtual Task KeepUpAsync(IReadOnlyList<Alarm> open, TimeProvider clock, CancellationToken stop) => Task.CompletedTask;

    public virtual void Dispose()
    {
    }

    protected abstract Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel);

    protected static Failure? Judge(HttpResponseMessage response, TimeProvider clock) => response.IsSuccessStatusCode
        ? null
        : new Failure(
            $"the receiver answered {(int)response.StatusCode}",
            (int)response.StatusCode is < 500 and not (408 or 429),
            response.RetryAfter(clock));
}
