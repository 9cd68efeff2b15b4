using System.Runtime.CompilerServices;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Sources.Fdsn;

/// <summary>A span of time at a dataselect service, which is fetched an hour at a time.</summary>
internal sealed class FdsnWindow(FdsnSettings settings)
{
    /// <summary>The blocks in time order. The caller disposes of each.</summary>
    /// <exception cref="IOException">The service failed or refused.</exception>
    public async IAsyncEnumerable<SampleBlock> ReadAsync(
        ReadOptions options, TimeProvider clock, [EnumeratorCancellation] CancellationToken stop)
    {
        using var service = new Dataselect(settings.Url, settings.Timeout, clock);
        foreach (var (from, to) in Dataselect.Windows(settings.Start, settings.End))
        {
            var blocks = new List<SampleBlock>();
            foreach (var pattern in settings.Patterns)
            {
                blocks.AddRange(await service.FetchAsync(pattern, from, to, options, stop));
            }

            foreach (var block in blocks.OrderBy(block => block.Start))
            {
                yield return block;
            }
        }
    }
}
