using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Sources;

/// <summary>
/// Connects again for ever, after waits that double up to a minute. They are jittered, so that clients do not return in step.
/// </summary>
/// <param name="FirstWait">The wait after the first failure.</param>
/// <param name="Timeout">The time limit for connecting, and for each answer.</param>
internal sealed record Reconnection(TimeSpan FirstWait, TimeSpan Timeout)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(1);

    public static Reconnection Read(SettingsSection section) => new(
        FirstWait: section.Seconds("RetrySeconds", 0.001, 60) ?? TimeSpan.FromSeconds(1),
        Timeout: section.Seconds("TimeoutSeconds", 0.05, 3600) ?? TimeSpan.FromSeconds(30));

    /// <param name="link">Is told of each failure.</param>
    /// <param name="session">One connection. It ends by throwing the reason.</param>
    /// <param name="stop">The only thing that ends the loop.</param>
    public async Task RunAsync(SourceLink link, Func<Task> session, CancellationToken stop)
    {
        var wait = FirstWait;
        while (true)
        {
            long samplesBefore = link.Samples;
            try
            {
                await session();
            }
            catch (Exception error) when (!stop.IsCancellationRequested)
            {
                // Only data shows that a connection was good. A server that accepts and hangs up must not be hammered.
                if (link.Samples > samplesBefore)
                {
                    wait = FirstWait;
                }

                var jittered = wait * (0.5 + Random.Shared.NextDouble());
                link.Failed(error.Message.TrimEnd('.'), jittered);
                await Task.Delay(jittered, link.Clock, stop);
            }

            wait = 2 * wait < LongestWait ? 2 * wait : LongestWait;
        }
    }
}
