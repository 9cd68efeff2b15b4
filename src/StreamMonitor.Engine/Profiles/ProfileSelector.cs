using System.IO.Enumeration;
using StreamMonitor.Engine.Stations;

namespace StreamMonitor.Engine.Profiles;

/// <summary>Chooses a stream's profile. Settings have no order, so of the patterns that match, the most specific one wins.</summary>
internal sealed class ProfileSelector
{
    private readonly (string Pattern, MonitorProfile Profile)[] _rules;
    private readonly MonitorProfile _fallback;

    /// <param name="rules">Patterns with * and ?. The one with the most other characters wins, and the first of equals.</param>
    /// <param name="fallback">For a stream that matches none: it is never left unmonitored.</param>
    public ProfileSelector(IEnumerable<(string Pattern, MonitorProfile Profile)> rules, MonitorProfile fallback)
    {
        _rules = [.. rules.OrderByDescending(rule => rule.Pattern.Count(c => c is not ('*' or '?')))];
        _fallback = fallback;
    }

    public IEnumerable<MonitorProfile> All => _rules.Select(rule => rule.Profile).Append(_fallback);

    /// <inheritdoc cref="MonitorProfile.Inventory"/>
    public Inventory Inventory => _fallback.Inventory;

    public MonitorProfile For(string stream)
    {
        foreach (var (pattern, profile) in _rules)
        {
            if (FileSystemName.MatchesSimpleExpression(pattern, stream, ignoreCase: false))
            {
                return profile;
            }
        }

        return _fallback;
    }

    /// <summary>
    /// The profile of the sensor that a channel belongs to. Its channels may have different ones, and which channels there are is not
    /// known beforehand. So it is that of the vertical's id, or of the first other id whose profile combines it.
    /// </summary>
    public MonitorProfile ForSensorOf(string channel)
    {
        var ids = SensorName.Letters.Select(letter => channel[..^1] + letter);
        return For(ids.FirstOrDefault(id => For(id).SensorOf(id) is not null) ?? channel);
    }

    /// <summary>The same choices, with one change made to every profile.</summary>
    public ProfileSelector With(Func<MonitorProfile, MonitorProfile> change) =>
        new(_rules.Select(rule => (rule.Pattern, change(rule.Profile))), change(_fallback));
}
