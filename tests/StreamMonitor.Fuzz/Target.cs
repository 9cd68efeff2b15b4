namespace StreamMonitor.Fuzz;

/// <summary>A parser under test.</summary>
/// <param name="Seeds">Inputs that it takes.</param>
/// <param name="Read">Returns whether the input was taken, false for the parser's own input error. Any exception is a finding.</param>
internal sealed record Target(Func<IEnumerable<byte[]>> Seeds, Func<byte[], bool> Read)
{
    // A miniSEED record or a SeedLink packet may claim 10 MiB, and a table's every line is tried in each dialect.
    private const long FixedAllowance = 64 << 20;
    private const long AllowancePerByte = 4 << 10;

    public static IReadOnlyDictionary<string, Target> All { get; } = new Dictionary<string, Target>
    {
        ["miniseed"] = new(MiniSeedSeeds.All, input => RecordingTarget.Read(MiniSeedSeeds.MendChecksums(input))),
        ["sac"] = new(() => FileSeeds.Sac(), RecordingTarget.Read),
        ["wav"] = new(FileSeeds.Wav, RecordingTarget.Read),
        ["text"] = new(FileSeeds.Text, RecordingTarget.Read),
        ["seedlink"] = new(SeedLinkTarget.Seeds, SeedLinkTarget.Read),
        ["datacast"] = new(DatacastTarget.Seeds, DatacastTarget.Read),
        ["models"] = new(ModelSetTarget.Seeds, ModelSetTarget.Read),
        ["snapshot"] = new(SnapshotTarget.Seeds, SnapshotTarget.Read),
        ["stations"] = new(MetadataTarget.StationSeeds, MetadataTarget.ReadStations),
        ["velocities"] = new(MetadataTarget.VelocitySeeds, MetadataTarget.ReadVelocities),
    };

    /// <summary>Reads the input, and throws if that allocates out of all proportion to it.</summary>
    public bool Check(byte[] input)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        bool taken = Read(input);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        return allocated <= FixedAllowance + (AllowancePerByte * input.Length)
            ? taken
            : throw new InvalidOperationException($"{allocated} bytes were allocated for an input of {input.Length}.");
    }
}
