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
            var first = Headline;
            int others = Changes.DistinctBy(change => change.Id).Count() - 1;
            return DisplayText.Escape($"{News(first)}{(others > 0 ? $", and {others} more" : "")}");
        }
    }

    /// <summary>The change that says most.</summary>
    public Alarm Headline => Headlines.First();

    private IEnumerable<Alarm> Headlines =>
        Changes.GroupBy(change => change.Id).Select(alarm => alarm.Last()).OrderByDescending(change => change.Kind == AlarmKind.Network);

    /// <summary>For people: a line for each alarm's latest change, as many as fit, and a link to the first one's page.</summary>
    public string ToText(Hook hook)
    {
        List<Alarm> alarms = [.. Headlines];
        int bytes = 0;
        List<string> lines =
            [.. alarms.Select(Line).TakeWhile((line, i) => (bytes += Encoding.UTF8.GetByteCount(line) + 1) < LongestText || i == 0)];
        string?[] all = [.. lines, lines.Count < alarms.Count ? $"and {alarms.Count - lines.Count} more" : null, hook.LinkTo(Headline)];
        return string.Join('\n', all.OfType<string>());
    }

    /// <summary>The alarm record. For a hook that groups, an object whose <c>alarms</c> lists them, however many there are.</summary>
    public JsonObject ToJson(Hook hook)
    {
        JsonObject Record(Alarm change)
        {
            var record = change.ToJson();
            if (hook.LinkTo(change) is { } link)
            {
                record["url"] = link;
            }

            return record;
        }

        return hook.Group == TimeSpan.Zero && Changes is [var only]
            ? Record(only)
            : new JsonObject { ["schema"] = 1, ["summary"] = Title, ["alarms"] = new JsonArray([.. Changes.Select(Record)]) };
    }

    /// <summary>For a receiver that has no header to find the delivery id in.</summary>
    public string ToLine(Hook hook)
    {
        var json = ToJson(hook);
        json["delivery"] = Id;
        return json.ToJsonString();
    }

    private string Line(Alarm change) =>
        DisplayText.Escape($"{News(change)}, onset {DataTime.Format(change.Onset, decimals: 3)}: {change.Summary}");

    /// <summary>The reader has not heard of an alarm that was raised in this same message, whatever its latest change is.</summary>
    private string News(Alarm latest)
    {
        bool isNew = Changes.Any(change => change.Id == latest.Id && change.State == AlarmState.Raised);
        string state = !isNew ? latest.State.Name() : latest.State == AlarmState.Cleared ? "raised and cleared" : "raised";
        return $"{latest.Kind.Name()} {state} on {latest.Stream}";
    }
}
