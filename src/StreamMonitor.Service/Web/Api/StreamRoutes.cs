using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using StreamMonitor.Service.Status;

namespace StreamMonitor.Service.Web.Api;

/// <summary>A stream at this moment.</summary>
/// <param name="Health">As in the list.</param>
/// <param name="Waveform">Its latest samples.</param>
/// <param name="Cusums">One for each kind of alarm that is looked for.</param>
/// <param name="ModelEvidence">Each steady state's log-likelihood over the latest samples, less the best one's.</param>
/// <param name="Spectrum">Of the rolling window.</param>
/// <param name="Bispectrum">Of the rolling window.</param>
internal sealed record StreamView(
    StreamHealth Health,
    WaveformView? Waveform,
    Pipeline.Cusum[] Cusums,
    Dictionary<string, double> ModelEvidence,
    SpectrumView? Spectrum,
    BispectrumView? Bispectrum);

internal static class StreamRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/streams", ListAsync).WithSummary("The streams and their health")
            .WithDescription($"sort is one of {string.Join(", ", StreamQuery.Orders.Keys)}, with a minus before it for the reverse.");
        api.MapGet("/streams/{id}", OneAsync).WithSummary("A stream's waveform, CUSUMs, evidence and spectra").ProducesProblem(404);
    }

    private static async Task<StreamHealth[]> ListAsync(
        IMonitor monitor, [AsParameters] Paging paging, string? search, string? state, string? sort)
    {
        var (offset, limit) = paging.Range();
        string order = Choice.Of(nameof(sort), sort, [.. StreamQuery.Orders.Keys.SelectMany(key => (string[])[key, $"-{key}"])])
            ?? "stream";
        var page = await monitor.StreamsAsync(
            new StreamQuery(Choice.Text(nameof(search), search), Choice.Of<StreamState>(nameof(state), state), order, offset, limit));
        return paging.Reply(page.Total, page.Items);
    }

    private static async Task<StreamView> OneAsync(IMonitor monitor, HttpContext context, string id)
    {
        var (health, waveform, cusums, evidence, spectrum, bispectrum) = await monitor.StreamAsync(StreamId.Of(context))
            ?? throw StreamId.NotMonitored(id);
        return new StreamView(health, WaveformView.Of(waveform), cusums, evidence, spectrum, bispectrum);
    }
}
