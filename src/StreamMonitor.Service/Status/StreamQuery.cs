using System.IO.Enumeration;

namespace StreamMonitor.Service.Status;

/// <summary>Some of the streams that match a query, and how many match in all.</summary>
internal sealed record StreamPage(int Total, IReadOnlyList<StreamHealth> Items);

/// <summary>Which streams are wanted, and in what order.</summary>
/// <param name="Search">Part of the id, in either case; or a pattern with * and ?.</param>
/// <param name="State">Null for any.</param>
/// <param name="Sort">One of <see cref="Orders"/>, with a minus before it for the reverse.</param>
/// <param name="Offset">How many to skip.</param>
/// <param name="Limit">How many to give.</param>
internal sealed record StreamQuery(string? Search = null, StreamState? State = null, string Sort = "stream", int Offset = 0, int Limit = 1)
{
    public static readonly Dictionary<string, Comparison<StreamHealth>> Orders = new()
    {
        ["stream"] = (a, b) => string.CompareOrdinal(a.Stream, b.Stream),
        ["state"] = (a, b) => a.State - b.State,
        ["model"] = (a, b) => string.CompareOrdinal(a.Model, b.Model),
        ["latency"] = (a, b) => Nullable.Compare(a.LatencySeconds, b.LatencySeconds),
        ["availability"] = (a, b) => Nullable.Compare(a.Availability, b.Availability),
        ["source"] = (a, b) => string.CompareOrdinal(a.Source, b.Source),
    };

    public bool Wants(string id, StreamState state)
    {
        if (State is not null && State != state)
        {
            return false;
        }

        return Search is null
            || id.Contains(Search, StringComparison.OrdinalIgnoreCase)
            || FileSystemName.MatchesSimpleExpression(Search, id);
    }

    /// <summary>Sorts the streams, with ties in the order of their ids, and returns those of the page.</summary>
    public IEnumerable<StreamHealth> Page(IEnumerable<StreamHealth> matches)
    {
        var order = Comparer<StreamHealth>.Create(Orders[Sort.TrimStart('-')]);
        var sorted = Sort.StartsWith('-') ? matches.OrderDescending(order) : matches.Order(order);
        return sorted.ThenBy(health => health.Stream, StringComparer.Ordinal).Skip(Offset).Take(Limit);
    }
}
