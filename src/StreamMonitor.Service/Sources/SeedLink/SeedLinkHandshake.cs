using System.Text;
using System.Xml;
using System.Xml.Linq;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>The command phase of a connection: it agrees on a version, logs in, and asks for each station from where it was left.</summary>
internal sealed class SeedLinkHandshake(SeedLinkSettings settings, Stream stream, SeedLinkReader reader, SourceLink link)
{
    // In bytes. The server's list of its stations is held in memory whole.
    private const int LongestInfo = 64 << 20;

    /// <summary>Returns the requests that the server took, once the packets are about to begin.</summary>
    /// <exception cref="IOException">It refused the login, or every station.</exception>
    public async Task<List<StreamPattern>> RunAsync(SeedLinkPosition position, CancellationToken stop)
    {
        string greeting = await ExchangeAsync("HELLO", ReadGreetingAsync, stop);
        var dialect = await AgreeAsync(greeting, stop);
        bool isRingserver = greeting.Contains("RingServer", StringComparison.OrdinalIgnoreCase);
        string numbering = $"{settings.Address} v{dialect.Version}";

        var accepted = new List<StreamPattern>();
        foreach (var request in await ListRequestsAsync(dialect, isRingserver, position, stop))
        {
            var mark = LastMark(request, isRingserver, position);
            ulong? sequence = position.Numbering == numbering ? mark?.Sequence : null;
            var dataCommands = dialect.Data(sequence, mark?.Time ?? settings.Start);
            string? refusal = await RequestAsync(dialect, request, dataCommands, stop);
            if (refusal is null)
            {
                accepted.Add(request);
            }
            else
            {
                link.Warn($"the server refused station {request.Network}.{request.Station} ({refusal})");
            }
        }

        if (accepted.Count == 0)
        {
            throw new IOException("the server has none of the stations");
        }

        await SendAsync("END", stop);
        await link.ChangePositionAsync(() => position.Renumber(numbering), stop);
        link.Connected($"connected to {settings.Address} ({greeting}) with protocol {dialect.Version}");
        return accepted;
    }

    public ValueTask SendAsync(string command, CancellationToken stop) =>
        stream.WriteAsync(Encoding.ASCII.GetBytes(command + "\r\n"), stop);

    /// <summary>The packet after which a request is to go on, or null if there is none.</summary>
    private static StationMark? LastMark(StreamPattern request, bool isRingserver, SeedLinkPosition position)
    {
        if (request.NamesOneStation)
        {
            return position.Stations.GetValueOrDefault($"{request.Network}_{request.Station}");
        }

        // One mark can stand for the stations of a wildcard only if they share one series of numbers, as they do at a ringserver.
        if (!isRingserver)
        {
            return null;
        }

        var matching = HeardStations(position).Where(each => request.HasStation(each.Network, each.Station));
        return matching.Select(each => each.Mark).MaxBy(mark => mark.Order);
    }

    private static IEnumerable<(string Network, string Station, StationMark Mark)> HeardStations(SeedLinkPosition position)
    {
        foreach (var (key, mark) in position.Stations)
        {
            string[] codes = key.Split('_', 2);
            yield return (codes[0], codes[^1], mark);
        }
    }

    private async Task<string> ReadGreetingAsync(CancellationToken stop)
    {
        string software = await reader.ReadLineAsync(stop);
        string organization = await reader.ReadLineAsync(stop);
        return $"{software}, {organization}";
    }

    private async Task<SeedLinkDialect> AgreeAsync(string greeting, CancellationToken stop)
    {
        if (!greeting.StartsWith("SeedLink", StringComparison.OrdinalIgnoreCase))
        {
            throw new IOException($"{settings.Address} is not a SeedLink server");
        }

        bool mayUseVersion4 = settings.Protocol != 3 && greeting.Contains("SLPROTO:4.", StringComparison.Ordinal);
        if (mayUseVersion4 && await AskAsync("SLPROTO 4.0", stop) is null)
        {
            await LogInAsync(stop);
            return new SeedLinkDialect(4);
        }

        if (settings.Protocol == 4 || settings.Credentials is not null)
        {
            throw new IOException("protocol 4, which a login also needs, is not on offer");
        }

        return new SeedLinkDialect(3);
    }

    private async Task LogInAsync(CancellationToken stop)
    {
        await AskAsync("USERAGENT streammon/1", stop);
        if (settings.Credentials is not null && await AskAsync($"AUTH {settings.Credentials}", stop) is not null)
        {
            // The server's own words are left out, because they could repeat the secret.
            throw new IOException("the server refused the login");
        }
    }

    /// <summary>What to ask for. Single stations come first, because a station belongs to the first request that matches it.</summary>
    private async Task<List<StreamPattern>> ListRequestsAsync(
        SeedLinkDialect dialect, bool isRingserver, SeedLinkPosition position, CancellationToken stop)
    {
        var ownPatterns = settings.Patterns.SelectMany(link.Shard.Narrow);
        var wanted = ownPatterns.Select(pattern => pattern with { Location = "*", Channel = "*" }).ToList();
        var requests = wanted.FindAll(pattern => pattern.NamesOneStation);
        var wildcards = wanted.FindAll(pattern => !pattern.NamesOneStation);
        bool takesWildcards = isRingserver || dialect.Version == 4;

        // Servers other than ringserver number each station on its own, so a station can be resumed only if it is asked for by name.
        // If the server takes no wildcards, every station has to be asked for by name.
        if (!isRingserver && wildcards.Count > 0)
        {
            var stations = takesWildcards
                ? HeardStations(position).Select(each => (each.Network, each.Station))
                : await ExchangeAsync("INFO STATIONS", ReadStationsAsync, stop);
            foreach (var (network, station) in stations)
            {
                bool isWanted = wildcards.Exists(pattern => pattern.HasStation(network, station));
                if (isWanted && StreamPattern.Parse($"{network}.{station}") is { } named)
                {
                    requests.Add(named);
                }
            }
        }

        if (takesWildcards)
        {
            requests.AddRange(wildcards);
        }

        return [.. requests.Distinct()];
    }

    private async Task<IEnumerable<(string Network, string Station)>> ReadStationsAsync(CancellationToken stop)
    {
        using var xml = new MemoryStream();
        SeedLinkMessage part;
        do
        {
            part = await reader.ReadAsync(stop);
            if (part.Kind is not (MessageKind.Info or MessageKind.InfoPart) || xml.Length >= LongestInfo)
            {
                throw new IOException("the server will not list its stations, so name them without wildcards");
            }

            xml.Write(MiniSeedPacket.Text(part.Payload));
        }
        while (part.Kind == MessageKind.InfoPart);

        xml.Position = 0;
        using var text = XmlReader.Create(xml);
        var stations = XDocument.Load(text).Descendants("station");
        return stations.Select(station => (station.Attribute("network")?.Value ?? "", station.Attribute("name")?.Value ?? ""));
    }

    /// <summary>Asks for a station, its channels and its data. Returns the server's refusal, or null.</summary>
    private async Task<string?> RequestAsync(
        SeedLinkDialect dialect, StreamPattern request, IEnumerable<string> dataCommands, CancellationToken stop)
    {
        if (await AskAsync(dialect.Station(request.Network, request.Station), stop) is { } refusal)
        {
            return refusal;
        }

        var patterns = request.NamesOneStation
            ? settings.Patterns.Where(pattern => pattern.HasStation(request.Network, request.Station))
            : settings.Patterns.Where(pattern => !pattern.NamesOneStation);
        foreach (string selector in dialect.Select(patterns))
        {
            if (await AskAsync(selector, stop) is { } answer)
            {
                link.Warn($"the server refused '{selector}' for station {request.Network}.{request.Station} ({answer})");
            }
        }

        foreach (string command in dataCommands)
        {
            if (await AskAsync(command, stop) is null)
            {
                return null;
            }
        }

        return "it took no request for data";
    }

    /// <summary>Returns null for OK, and otherwise the reply.</summary>
    private async Task<string?> AskAsync(string command, CancellationToken stop)
    {
        string reply = await ExchangeAsync(command, token => reader.ReadLineAsync(token).AsTask(), stop);
        return reply.StartsWith("OK", StringComparison.Ordinal) ? null : reply.Replace('\r', ' ');
    }

    /// <summary>Sends a command and reads its reply, within the time limit.</summary>
    private Task<T> ExchangeAsync<T>(string command, Func<CancellationToken, Task<T>> read, CancellationToken stop)
    {
        async Task<T> SendAndReadAsync(CancellationToken token)
        {
            await SendAsync(command, token);
            return await read(token);
        }

        // The arguments stay out of the message, since those of AUTH are secret.
        string verb = command.Split(' ')[0];
        return link.Clock.WithinAsync(settings.Timeout, $"{settings.Address} did not answer {verb}", SendAndReadAsync, stop);
    }
}
