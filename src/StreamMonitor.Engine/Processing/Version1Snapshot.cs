using System.Security.Cryptography;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Profiles;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries;
using StreamMonitor.TimeSeries.Cumulants;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Engine.Processing;

/// <summary>
/// Cuts a snapshot of version 1 into sections, each of which has version 1. Such a snapshot holds "SMSS", the version, one SHA-256 of
/// all the settings that shape it, the states one after another, and a checksum. It states no lengths, so the end of each state is
/// found by reading it into a part that is then thrown away.
/// </summary>
internal sealed class Version1Snapshot
{
    public const int Version = 1;

    private const int HeadLength = SnapshotFormat.PrefixLength + SHA256.HashSizeInBytes;

    // The last two fields belong to the conditioner: whether a gap is open, and the time of the latest sample.
    private const int ConditionerTailLength = sizeof(bool) + sizeof(long);

    // The kinds that a profile could name. Leaving out later ones keeps the hash the same when the defaults grow.
    private static readonly AlarmKind[] KnownKinds = [AlarmKind.Event, AlarmKind.Regime, AlarmKind.Nonlinearity, AlarmKind.Quality];

    private readonly byte[] _states;
    private readonly List<StoredSection> _sections = [];
    private int _position;

    private Version1Snapshot(byte[] states) => _states = states;

    /// <param name="snapshot">A snapshot of version 1.</param>
    /// <param name="stream">The id of its stream.</param>
    /// <param name="profile">It must shape the state as the profile of the snapshot did, or the states cannot be told apart.</param>
    /// <param name="blankParts">Builds the parts of a new processor for a sample rate, which is 0 before the first sample.</param>
    /// <exception cref="InvalidDataException">The snapshot is damaged, or was made for another stream or with other settings.</exception>
    public static StoredSnapshot Migrate(
        byte[] snapshot, string stream, MonitorProfile profile, Func<double, List<SnapshotPart>> blankParts)
    {
        if (snapshot.Length < HeadLength + Checksum.Length || !Checksum.Holds(snapshot))
        {
            throw SnapshotFormat.Refusal(stream, "is damaged: its checksum does not match");
        }

        if (!snapshot.AsSpan(SnapshotFormat.PrefixLength).StartsWith(SettingsHash(stream, profile)))
        {
            throw SnapshotFormat.Refusal(stream, "was made for another stream, or with other models, kinds, filters, lags, window or hop");
        }

        try
        {
            return new Version1Snapshot(snapshot[HeadLength..^Checksum.Length]).Cut(stream, profile, blankParts);
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException)
        {
            throw SnapshotFormat.Refusal(stream, $"is damaged: {error.Message.TrimEnd('.')}", error);
        }
    }

    private static byte[] SettingsHash(string stream, MonitorProfile profile)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        void WriteList(double[] values)
        {
            writer.Write(values.Length);
            Array.ForEach(values, writer.Write);
        }

        writer.Write(stream);
        writer.Write(profile.LagWindow.Name);
        WriteList([profile.HighPassHz ?? -1, profile.Decimation, profile.MaxLag, profile.Window, profile.Hop]);
        WriteList([.. KnownKinds.Where(profile.Kinds.Contains).Select(kind => (double)kind)]);
        writer.Write(profile.Models?.Fingerprint ?? []);
        return SHA256.HashData(bytes.ToArray());
    }

    private StoredSnapshot Cut(string stream, MonitorProfile profile, Func<double, List<SnapshotPart>> blankParts)
    {
        // The first two states come before the sample rate and do not depend on it, so parts for any rate can read them.
        const double AnyRate = 1;
        var parts = blankParts(AnyRate).ToDictionary(part => part.Section.Name);
        CutSection(parts["continuity"]);
        CutSection(parts["quality"]);

        double sampleRate = 0;
        Read(archive =>
        {
            archive.Value(ref sampleRate);
            archive.Require(sampleRate == 0 || DataTime.IsRate(sampleRate), "the sample rate");
        });
        if (sampleRate > 0)
        {
            CutDetectors(profile, sampleRate, blankParts(sampleRate).ToDictionary(part => part.Section.Name));
        }

        return new StoredSnapshot(stream, sampleRate, _sections);
    }

    private void CutDetectors(MonitorProfile profile, double sampleRate, Dictionary<string, SnapshotPart> parts)
    {
        CutSection(parts["screen"]);
        byte[] filters = Read(new ChannelFilter(ConditioningSettings.Of(profile, sampleRate)).Transfer);
        byte[] window = Read(new RollingCumulants(profile.Window, profile.Hop, profile.MaxLag).Transfer);

        // The profile decides which of these three are present.
        foreach (string name in (string[])["regimes", "events", "verdicts"])
        {
            if (parts.TryGetValue(name, out var part))
            {
                CutSection(part);
            }
        }

        // What remains is the nonlinearity detector's state apart from its window, and then the end of the conditioner's.
        byte[] rest = _states[_position..];
        if (rest.Length < ConditionerTailLength)
        {
            throw new InvalidDataException("it ends too soon");
        }

        AddSection(parts["conditioning"].Section, [.. filters, .. rest[^ConditionerTailLength..]]);
        AddSection(parts["nonlinearity"].Section, [.. window, .. rest[..^ConditionerTailLength]]);
    }

    private void CutSection(SnapshotPart part) => AddSection(part.Section, Read(part.Transfer));

    private void AddSection(Section section, byte[] state) =>
        _sections.Add(new StoredSection(section.Name, Version, section.ShapeHash, state, IsIntact: true));

    /// <summary>Lets a method read the next state, and returns the bytes that it took.</summary>
    private byte[] Read(Action<StateArchive> transfer)
    {
        using var rest = new MemoryStream(_states, _position, _states.Length - _position);
        transfer(StateArchive.RestoreFrom(rest, Version));
        int start = _position;
        _position += (int)rest.Position;
        return _states[start.._position];
    }
}
