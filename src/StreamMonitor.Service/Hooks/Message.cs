using System.Text;
using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Hooks;

/// <summary>What a hook sends at one time.</summary>
/// <param name="Id">The delivery id: the same on every attempt, before and after a restart.</param>
/// <param name="Changes">One, or those of a group in their order.</param>
internal sealed record Message(string Id, IReadOnlyList<Alarm> Changes)
{
    // Chat services cut or refuse a text of more than about 4000 bytes.
    private const int LongestText = 3500;

    /// <summary>One line, with no control characters.</summary>
    public string Title
    {
        get
        {
            var alarms = LatestChanges();
            string others = alarms.Count > 1 ? $", and {alarms.Count - 1} more" : "";
            string size = NetworkFacts.Size(alarms[0]) is { } magnitude ? $" ({magnitude})" : "";
            return DisplayText.Escape(Describe(alarms[0]) + size + others);
        }
    }

    /// <summary>The change that the title names and the text links to.</summary>
    public Alarm Headline => LatestChanges()[0];

    /// <summary>For people: a line for each alarm's latest change, as many as fit, and a link to the first one's page.</summary>
    public string ToText(Hook hook)
    {
        var alarms = LatestChanges();
        var lines = new List<string>();
        int bytes = 0;
        foreach (var alarm in alarms)
        {
            string line = TextLine(alarm);
            bytes += Encoding.UTF8.GetByteCount(line) + 1;
            if (bytes >= LongestText && lines.Count > 0)
            {
                break;
            }

            lines.Add(line);
        }

        if (lines.Count < alarms.Count)
        {
            lines.Add($"and {alarms.Count - lines.Count} more");
        }

        if (hook.LinkTo(alarms[0]) is { } link)
        {
            lines.Add(link);
        }

        return string.Join('\n', lines);
    }

    /// <summary>The alarm record. For a hook that groups, an object whose <c>alarms</c> lists them, however many there are.</summary>
    public JsonObject ToJson(Hook hook)
    {
        if (hook.Group == TimeSpan.Zero && Changes is [var only])
        {
            return Record(only, hook);
        }

        var records = new JsonArray([.. Changes.Select(change => Record(change, hook))]);
        return new JsonObject { ["schema"] = 1, ["summary"] = Title, ["alarms"] = records };
    }

    /// <summary>The JSON on one line, with the delivery id in it, for a receiver that has no header to find the id in.</summary>
    public string ToLine(Hook hook)
    {
        var json = ToJson(hook);
        json["delivery"] = Id;
        return json.ToJsonString();
    }

    private static JsonObject Record(Alarm change, Hook hook)
    {
        var record = change.ToJson();
        if (hook.LinkTo(change) is { } link)
        {
            record["url"] = link;
        }

        return record;
    }

    /// <summary>The latest change of each alarm. Network alarms come first, because they say the most, unless they are withdrawn.</summary>
    private List<Alarm> LatestChanges()
    {
        var latest = Alarm.LatestOfEach(Changes);
        return [.. latest.OrderByDescending(change => change.Kind == AlarmKind.Network).ThenBy(change => change.IsWithdrawn)];
    }

    private string TextLine(Alarm change)
    {
        string line = $"{Describe(change)}, onset {DataTime.Format(change.Onset, decimals: 3)}: {change.Summary}";
        return DisplayText.Escape(NetworkFacts.OriginSentence(change) is { } origin ? $"{line} {origin}" : line);
    }

    /// <summary>Says what has happened to an alarm, as in "event raised on GE.APE..BHZ".</summary>
    private string Describe(Alarm latest)
    {
        string state = latest.State.Name();
        if (latest.IsWithdrawn)
        {
            state = "withdrawn";
        }
        else if (Changes.Where(change => change.Id == latest.Id).All(change => change.IsRevised))
        {
            state = "revised";
        }

        // An alarm that was raised within this message is new to the reader, whatever its latest change is.
        if (Changes.Any(change => change.Id == latest.Id && change.State == AlarmState.Raised))
        {
            state = latest.State == AlarmState.Cleared ? $"raised and {state}" : "raised";
        }

        return $"{latest.Kind.Name()} {state} on {latest.Stream}";
    }
}
