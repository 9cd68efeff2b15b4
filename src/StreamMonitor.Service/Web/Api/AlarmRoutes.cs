using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Web.Api;

internal static class AlarmRoutes
{
    private const int MostEventsListed = 50;

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/alarms", ListAsync).WithSummary("Each alarm's latest change, the latest onset first");
        api.MapGet("/alarms/{id}", StoryAsync).WithSummary("An alarm with its changes and deliveries").ProducesProblem(404);
        api.MapGet("/alarms/{id}/evidence", EvidenceAsync).WithSummary("Its waveform, CUSUM and bispectra").ProducesProblem(404);
    }

    /// <exception cref="BadHttpRequestException">There is no such alarm.</exception>
    public static StoredChange Find(AlarmStore store, string id) =>
        store.Search(new AlarmQuery { Id = Choice.Text("id", id) }) is [var found]
        ? found
        : throw Problems.NotFound($"no alarm has the id {DisplayText.Quote(id)}");

    /// <summary>The channel whose waveform an alarm keeps: a sensor's vertical, or else its first.</summary>
    public static string ShownChannel(Alarm alarm) =>
        alarm.Channels().FirstOrDefault(id => id.EndsWith(SensorName.Vertical)) ?? alarm.Channels().FirstOrDefault(alarm.Stream);

    /// <summary>Until the store has the signal that followed the onset, the running stream has it.</summary>
    public static async Task<(Alarm Alarm, Dictionary<string, Evidence> Stages, Waveform? Waveform)> GatherAsync(
        StorePool stores, IMonitor monitor, string id)
    {
        var (alarm, stages) = await stores.UseAsync(store => (Find(store, id).Change, Evidence.Read(store, id)));
        try
        {
            bool isAwaited = stages.Count > 0 && !stages.ContainsKey(Evidence.Later);
            var live = isAwaited ? (await monitor.StreamAsync(ShownChannel(alarm)))?.Waveform : null;
            bool hasOnset = live?.IndexOf(alarm.Onset) is > 0 and var onset && onset < live.Samples.Length;
            return (alarm, stages, hasOnset ? live : Evidence.Fullest(stages));
        }
        catch (TimeoutException)
        {
            return (alarm, stages, Evidence.Fullest(stages));
        }
    }

    private static Task<AlarmView[]> ListAsync(StorePool stores, [AsParameters] AlarmChoice choice, [AsParameters] Paging paging)
    {
        var (query, (offset, limit)) = (choice.ToQuery(), paging.Range());
        return stores.UseAsync(store => paging.Reply(store.Count(query), store.Search(query, offset, limit).Select(AlarmView.Of)));
    }

    private static Task<AlarmStory> StoryAsync(StorePool stores, string id) => stores.UseAsync(store =>
    {
        var found = Find(store, id);

        // A sensor's event can make two picks.
        var picks = found.Change.Picks.DistinctBy(pick => pick.Event ?? pick.Stream).Take(MostEventsListed);
        return new AlarmStory(
            AlarmView.Of(store.WithNetwork(found)),
            [.. store.ChangesOf(new AlarmQuery { Id = id }).Select(AlarmView.Of)],
            store.Deliveries(id),
            [.. picks.Select(store.EventOf).OfType<StoredChange>().Select(AlarmView.Of)]);
    });

    private static async Task<EvidenceView> EvidenceAsync(StorePool stores, IMonitor monitor, string id)
    {
        var (alarm, stages, waveform) = await GatherAsync(stores, monitor, id);
        return EvidenceView.Of(alarm, stages, waveform);
    }
}
