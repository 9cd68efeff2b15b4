using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Snapshots;

/// <summary>Describes one part of a stream's state in a snapshot, such as that of one detector.</summary>
/// <param name="Name">Unique within a snapshot. It is stored, so it never changes.</param>
/// <param name="Version">The version of what the part writes.</param>
/// <param name="Shape">
/// The settings that give the state its size or its meaning, as text. A state that was saved under another text is not restored, so
/// thresholds and budgets do not belong here, and the wording never changes.
/// </param>
internal sealed record Section(string Name, int Version, string Shape = "")
{
    /// <summary>The oldest version that the part can still read. <see cref="StateArchive.Version"/> tells it which one it has.</summary>
    public int OldestVersion { get; init; } = Version;

    /// <summary>The name of an earlier section whose state this one refers to. If that one starts afresh, so does this.</summary>
    public string? Requires { get; init; }

    /// <summary>The first eight bytes of the SHA-256 of <see cref="Shape"/>.</summary>
    public ulong ShapeHash => BinaryPrimitives.ReadUInt64LittleEndian(SHA256.HashData(Encoding.UTF8.GetBytes(Shape)));
}

/// <summary>A section, and the method that saves and restores its state.</summary>
internal sealed record SnapshotPart(Section Section, Action<StateArchive> Transfer);
