using StreamMonitor.Engine.Alarms;

namespace StreamMonitor.Service.Hooks;

/// <summary>
/// An entry of <c>Monitor:Hooks</c>. A kind of hook implements <see cref="SendAsync"/>, and leaves filters, groups and retries to others.
/// Hooks are also made just to check settings, so a constructor opens nothing.
/// </summary>
internal abstract class Hook(HookSettings settings) : IDisposable
{
    private long? _latestAttempt;

    /// <inheritdoc cref="HookSettings.Name"/>
    public string Name => settings.Name;

    public AlarmFilter Filter => settings.Filter;

    /// <inheritdoc cref="HookSettings.Group"/>
    public TimeSpan Group => settings.Group;

    /// <inheritdoc cref="HookSettings.Timeout"/>
    public TimeSpan Timeout => settings.Timeout;

    /// <inheritdoc cref="HookSettings.Retries"/>
    public int Retries => settings.Retries;

    /// <inheritdoc cref="HookSettings.FirstWait"/>
    public TimeSpan FirstWait => settings.FirstWait;

    /// <summary>The dashboard's address, if it has one that is known.</summary>
    public Uri? Dashboard { get; set; }

    /// <summary>The least time from the start of one attempt to the start of the next.</summary>
    protected virtual TimeSpan Spacing => TimeSpan.Zero;

    /// <summary>The address of an alarm's page, or null if the dashboard's address is not known.</summary>
    public string? LinkTo(Alarm alarm)
    {
        string? root = Dashboard?.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);
        return root is null ? null : $"{root.TrimEnd('/')}/#/alarms/{alarm.Id}";
    }

    /// <summary>Makes one attempt, within the time limit. Returns null if the receiver has the message.</summary>
    public async Task<Failure?> TryAsync(Message message, TimeProvider clock, CancellationToken abandon)
    {
        var wait = _latestAttempt is { } latest ? Spacing - clock.GetElapsedTime(latest) : TimeSpan.Zero;
        if (wait > TimeSpan.Zero)
        {
            await Task.Delay(wait, clock, abandon);
        }

        _latestAttempt = clock.GetTimestamp();
        try
        {
            return await clock.WithinAsync(Timeout, "the receiver did not answer", token => SendAsync(message, clock, token), abandon);
        }
        catch (HttpRequestException error) when (!abandon.IsCancellationRequested)
        {
            // The error's own message may quote the address, which can hold a secret.
            return new Failure($"the receiver could not be reached ({error.HttpRequestError})");
        }
        catch (Exception error) when (!abandon.IsCancellationRequested)
        {
            return new Failure(error.Message);
        }
    }

    /// <summary>Runs for as long as the hook is in use. It is for a kind whose receiver must be reminded of open alarms.</summary>
    /// <param name="open">The open alarms that the receiver was told of before.</param>
    /// <param name="clock">For the waits.</param>
    /// <param name="stop">Ends it.</param>
    public virtual Task KeepUpAsync(IReadOnlyList<Alarm> open, TimeProvider clock, CancellationToken stop) => Task.CompletedTask;

    public virtual void Dispose()
    {
    }

    /// <summary>Sends a message once. Returns null if the receiver has it. An exception counts as a failure that is retried.</summary>
    protected abstract Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel);
}
