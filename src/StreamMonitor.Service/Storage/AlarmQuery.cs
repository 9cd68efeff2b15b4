using Dapper;

namespace StreamMonitor.Service.Storage;

/// <summary>Which stored alarms are wanted, by their latest change. What is null wants any.</summary>
internal sealed record AlarmQuery
{
    // The channels have no column, so they are looked for in the record's JSON.
    private const string MatchesChannel = """
        a.kind = 'event' AND LOWER(a.stream) LIKE LOWER(@sensor) ESCAPE '!'
        AND LOWER(a.record) LIKE LOWER('%"channels":%"' || REPLACE(a.stream, '!', '!!') || @letter || '"%') ESCAPE '!'
        """;

    public string? Id { get; init; }

    public string? Kind { get; init; }

    /// <summary>A pattern with * and ?, in either case. The event of a sensor also matches by its channels.</summary>
    public string? Stream { get; init; }

    public string? Model { get; init; }

    public string? Label { get; init; }

    public bool? IsLabelled { get; init; }

    public bool? IsOpen { get; init; }

    /// <summary>Of the onset.</summary>
    public long? Since { get; init; }

    /// <summary>Of the onset, and not included.</summary>
    public long? Until { get; init; }

    /// <summary>The condition on the table <c>alarms a</c>. Every value in it is a parameter.</summary>
    public (string Sql, DynamicParameters Values) Where()
    {
        string? like = Stream is null ? null : ToLike(Stream);

        // A channel's id is its sensor's with one more letter, so the pattern is split before its last.
        string channel = Stream?.TrimEnd('*') ?? "";
        string sensor = channel.Length > 0 ? ToLike(channel[..^1]) : "";
        string letter = channel.Length > 0 ? ToLike(channel[^1..]) : "";
        (object? Value, string Sql)[] conditions =
        [
            (Id, "a.id = @Id"),
            (Kind, "a.kind = @Kind"),
            (like, $"(LOWER(a.stream) LIKE LOWER(@like) ESCAPE '!' OR ({MatchesChannel}))"),
            (Model, "a.model = @Model"),
            (Label, "a.label = @Label"),
            (IsLabelled, IsLabelled == true ? "a.label IS NOT NULL" : "a.label IS NULL"),
            (IsOpen, IsOpen == true ? "a.state <> 'cleared'" : "a.state = 'cleared'"),
            (Since, "a.onset >= @Since"),
            (Until, "a.onset < @Until"),
        ];
        return (
            string.Join(" AND ", conditions.Where(each => each.Value is not null).Select(each => each.Sql).Prepend("1 = 1")),
            new DynamicParameters(new { Id, Kind, like, sensor, letter, Model, Label, Since, Until }));
    }

    private static string ToLike(string pattern) =>
        pattern.Replace("!", "!!").Replace("%", "!%").Replace("_", "!_").Replace('*', '%').Replace('?', '_');
}
