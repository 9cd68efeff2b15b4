namespace StreamMonitor.Engine.Snapshots;

/// <summary>A snapshot that has been taken apart, and not yet restored.</summary>
/// <param name="Stream">The id of its stream.</param>
/// <param name="SampleRate">The rate that its detectors were built for, or 0 if the stream had no samples yet.</param>
/// <param name="Sections">Its sections, in their order.</param>
internal sealed record StoredSnapshot(string Stream, double SampleRate, IReadOnlyList<StoredSection> Sections);

/// <summary>A section as it was stored.</summary>
/// <param name="Name">Its <see cref="Section.Name"/>.</param>
/// <param name="Version">Its <see cref="Section.Version"/>.</param>
/// <param name="ShapeHash">Its <see cref="Section.ShapeHash"/>.</param>
/// <param name="State">What its part wrote. It is empty if the snapshot ends too soon.</param>
/// <param name="IsIntact">Whether the state is whole and matches its checksum.</param>
internal sealed record StoredSection(string Name, int Version, ulong ShapeHash, ArraySegment<byte> State, bool IsIntact);
