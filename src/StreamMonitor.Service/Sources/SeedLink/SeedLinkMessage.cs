using System.Text;

namespace StreamMonitor.Service.Sources.SeedLink;

internal enum MessageKind
{
    /// <summary>A reply to a command.</summary>
    Line,
    Data,

    /// <summary>A part of an INFO reply, with more to come.</summary>
    InfoPart,
    Info,
    End,

    /// <summary>A packet of a format that this program does not read.</summary>
    Other,
}

/// <summary>One thing that a server sent. The payload is good until the next one is read.</summary>
internal readonly record struct SeedLinkMessage(MessageKind Kind, ArraySegment<byte> Payload, ulong Sequence = 0)
{
    public string Text => Encoding.UTF8.GetString(Payload);
}
