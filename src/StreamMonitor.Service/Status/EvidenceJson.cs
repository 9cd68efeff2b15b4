using System.Text.Json;
using System.Text.Json.Nodes;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Status;

/// <summary>An alarm's waveform, CUSUM and bispectra, in the form that the API gives them.</summary>
internal static class EvidenceJson
{
    /// <summary>Null if there is no such alarm.</summary>
    public static JsonNode? Read(AlarmStore store, string alarm)
    {
        if (store.Search(new AlarmQuery { Id = alarm }) is not [var found])
        {
            return null;
        }

        var stages = Evidence.Read(store, alarm);
        var view = EvidenceView.Of(found.Change, stages, Evidence.Fullest(stages));
        return JsonSerializer.SerializeToNode(view, JsonSerializerOptions.Web);
    }
}
