using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Packets;

namespace StreamMonitor.Service.Sources.SeedLink;

/// <summary>One connection, from its greeting to the fault that ends it.</summary>
internal sealed class SeedLinkSession(
    SeedLinkSettings settings, Stream stream, SeedLinkPosition position, Resumption resumption, SourceLink link)
{
    private readonly SeedLinkReader _reader = new(stream, link.Limits.RecordBytes);
    private readonly ReadOptions _options = link.ReadOptions();

    // The streams that have come on this connection, so that each is matched against the patterns only once.
    private readonly Dictionary<string, HeardStream> _streams = [];
    private long _lastData;

    /// <exception cref="IOException">Always, in the end, unless it is stopped.</exception>
    public async Task RunAsync(CancellationToken stop)
    {
        var handshake = new SeedLinkHandshake(settings, stream, _reader, link);
        var accepted = await handshake.RunAsync(position, stop);
        long started = link.Clock.GetTimestamp();
        _lastData = started;
        resumption.BeginConnection();

        // A shard's requests are not the user's own, and many of them are bound to be empty, so a shard names none.
        bool mustNameSilentStations = link.Shard.Count == 1;
        while (true)
        {
            var reading = _reader.ReadAsync(stop);
            var message = reading.IsCompleted ? reading.Result : await WaitAsync(reading.AsTask(), handshake, stop);
            if (message.Kind == MessageKind.Data)
            {
                await link.StepAsync(() => TakeAsync(message, stop), stop);
            }
            else if (message.Kind is MessageKind.End or MessageKind.Line)
            {
                throw new IOException($"the server ended the stream with {DisplayText.Quote(message.Text)}");
            }

            if (mustNameSilentStations && link.Clock.GetElapsedTime(started) >= settings.KeepAlive)
            {
                NameSilentStations(accepted);
                mustNameSilentStations = false;
            }

            if (link.Clock.GetElapsedTime(_lastData) >= settings.Idle)
            {
                throw new IOException($"no data has come for {settings.Idle.TotalSeconds} s");
            }
        }
    }

    /// <summary>ringserver says OK to a station that it does not have, so a mistyped code shows only by its silence.</summary>
    private void NameSilentStations(List<StreamPattern> accepted)
    {
        var heard = _streams.Values.Select(each => each.Station).ToHashSet();
        foreach (var request in accepted)
        {
            bool hasSent = heard.Contains($"{request.Network}_{request.Station}") || _streams.Keys.Any(request.Matches);
            if (!hasSent)
            {
                link.Warn($"station {request.Network}.{request.Station} was accepted, but has sent nothing yet");
            }
        }
    }

    /// <summary>Servers send no heartbeat, so after a quiet spell they are asked for one. Only one such request is ever open.</summary>
    private async Task<SeedLinkMessage> WaitAsync(Task<SeedLinkMessage> reading, SeedLinkHandshake handshake, CancellationToken stop)
    {
        var quiet = settings.KeepAlive < settings.Idle ? settings.KeepAlive : settings.Idle;
        Task readOrQuiet = reading.WaitAsync(quiet, link.Clock, stop);
        await readOrQuiet.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (reading.IsCompleted)
        {
            return await reading;
        }

        await handshake.SendAsync("INFO ID", stop);
        return await link.Clock.WithinAsync(settings.Timeout, $"{settings.Address} did not answer a keepalive", reading.WaitAsync, stop);
    }

    private async ValueTask TakeAsync(SeedLinkMessage message, CancellationToken stop)
    {
        foreach (var block in Payload.Read($"packet {message.Sequence}", message.Payload, _options))
        {
            var heard = Identify(block.Stream);
            position.Mark(heard.Station, message.Sequence, block.Start);
            if (heard.IsWanted)
            {
                await resumption.AddAsync(block, heard.Station, message.Sequence, stop);
            }
            else
            {
                block.Dispose();
            }
        }

        // Taken afterwards, so that the wait for a full pipeline does not count as the server's silence.
        _lastData = link.Clock.GetTimestamp();
    }

    private HeardStream Identify(string id)
    {
        if (_streams.TryGetValue(id, out var heard))
        {
            return heard;
        }

        string station = string.Join('_', id.Split('.').Take(2));
        heard = new HeardStream(station, IsWanted: link.Shard.Has(id) && settings.Wants(id));
        if (_streams.Count < SeedLinkPosition.MostEntries)
        {
            _streams[id] = heard;
        }

        return heard;
    }

    /// <summary>A stream's station, as <c>NET_STA</c>, and whether it was asked for. Servers send more than was asked for.</summary>
    private readonly record struct HeardStream(string Station, bool IsWanted);
}
