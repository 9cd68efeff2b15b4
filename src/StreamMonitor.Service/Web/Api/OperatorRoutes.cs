using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Alarms;
using StreamMonitor.Service.Exports;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Web.Api;

internal sealed record NewLabel(string Label);

internal sealed record NewSilence(string Streams, double Hours = 1, string? Kind = null, string? Comment = null);

internal sealed record SilenceView(string Id, string Streams, string? Kind, string Expires, string Comment)
{
    public static SilenceView Of(Silence silence) =>
        new(silence.Id, silence.Streams, silence.Kind, DataTime.Format(silence.Expires, decimals: 3), silence.Comment);
}

internal sealed record Resent(int Deliveries);

/// <summary>
/// What an operator does. It goes into the store, where the dispatcher finds it within a second, on whichever node it is.
/// </summary>
internal static class OperatorRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        var alarm = api.MapGroup("/alarms/{id}").ProducesProblem(404);
        alarm.MapPost("/acknowledge", AcknowledgeAsync).WithSummary("Send no more of the alarm but its all-clear");
        alarm.MapPut("/label", (StorePool stores, string id, NewLabel body) => LabelAsync(stores, id, body.Label))
            .WithSummary("Give it its true class");
        alarm.MapDelete("/label", (StorePool stores, string id) => LabelAsync(stores, id, null)).WithSummary("Take its label away");
        alarm.MapPost("/resend", ResendAsync).WithSummary("Send again the deliveries that were given up");
        api.MapGet("/labels", (StorePool stores) => stores.UseAsync(LabelRows.LabelCounts)).WithSummary("The labels in use");
        api.MapGet("/silences", SilencesAsync).WithSummary("The silences in force, on one stream or on any");
        api.MapPost("/silences", SilenceAsync).WithSummary("Keep the alarms of some streams from the hooks for a time");
        api.MapDelete("/silences/{id}", EndSilenceAsync).WithSummary("End a silence now").ProducesProblem(404);
    }

    private static Task<AlarmView> AcknowledgeAsync(StorePool stores, TimeProvider clock, string id) =>
        ChangeAsync(stores, id, store => store.Acknowledge(id, clock.DataTimeNow()));

    private static Task<AlarmView> LabelAsync(StorePool stores, string id, string? label) =>
        ChangeAsync(stores, id, store => Labels.Set(store, id, label));

    private static Task<AlarmView> ChangeAsync(StorePool stores, string id, Action<AlarmStore> change) => stores.UseAsync(store =>
    {
        AlarmRoutes.Find(store, id);
        change(store);
        return AlarmView.Of(AlarmRoutes.Find(store, id));
    });

    private static Task<Resent> ResendAsync(StorePool stores, string id) =>
        stores.UseAsync(store => new Resent(store.Resend(AlarmRoutes.Find(store, id).Change.Id)));

    private static async Task<SilenceView[]> SilencesAsync(
        StorePool stores, TimeProvider clock, [AsParameters] Paging paging, string? stream)
    {
        var (offset, limit) = paging.Range();
        var all = (await stores.UseAsync(store => store.Silences(clock.DataTimeNow())))
            .Where(silence => stream is null || silence.AppliesTo(stream)).ToList();
        return paging.Reply(all.Count, all.Skip(offset).Take(limit).Select(SilenceView.Of));
    }

    private static Task<Created<SilenceView>> SilenceAsync(StorePool stores, TimeProvider clock, NewSilence body) =>
        stores.UseAsync(store =>
    {
        string? kind = Choice.Of<AlarmKind>("kind", body.Kind)?.Name();
        var silence = SilenceRules.Begin(store, body.Streams, kind, body.Hours, body.Comment ?? "", clock.DataTimeNow());
        return TypedResults.Created((string?)null, SilenceView.Of(silence));
    });

    private static async Task<NoContent> EndSilenceAsync(StorePool stores, string id) =>
        await stores.UseAsync(store => store.EndSilence(Choice.Text("id", id)!))
            ? TypedResults.NoContent()
            : throw Problems.NotFound($"no silence has the id {DisplayText.Quote(id)}");
}
