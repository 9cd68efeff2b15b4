using System.IO.Compression;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using StreamMonitor.Service.Sources;
using StreamMonitor.Service.Sources.Files;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.Files;

namespace StreamMonitor.Tests.Service.Sources;

/// <summary>Each synthetic sample's value is its index in its stream, so that a loss, a repeat or a change of order shows.</summary>
public sealed class FolderBacklogTests : IDisposable
{
    private const int Record = 112;
    private const int Day = 40 * Record;

    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("stations")]
    [InlineData("days")]
    [InlineData("channels in turn")]
    [InlineData("gzip")]
    public async Task ABacklog_IsPassedOnInTimeOrder_Whole(string layout)
    {
        Write(layout);
        using var run = new Run(_folder.Root, once: true);
        await run.LookAsync();

        AssertWhole(run.Blocks, streams: 6, samples: 2 * Day);
        Assert.Equal(run.Blocks.Select(block => block.Start).Order(), run.Blocks.Select(block => block.Start));
    }

    [Theory]
    [InlineData("stations")]
    [InlineData("days")]
    [InlineData("channels in turn")]
    [InlineData("gzip")]
    [InlineData("text")]
    public async Task ARestartAtAnyCheckpoint_LosesAndRepeatsNothing(string layout)
    {
        Write(layout);
        var random = new Random(1);
        var blocks = new List<Block>();
        string? position = null;
        int restarts = 0;
        for (bool isDone = false; !isDone; restarts++)
        {
            using var run = new Run(_folder.Root, once: true, position) { StopAfter = random.Next(1, layout == "text" ? 12 : 60) };
            isDone = await run.LookAsync();
            blocks.AddRange(run.Blocks);
            position = await run.PositionAsync();
        }

        Assert.True(restarts > 4, $"only {restarts} restarts");
        AssertWhole(blocks, streams: 6, samples: 2 * Day);
    }

    [Fact]
    public async Task ALiveStream_GoesOn_WhileAnOlderArchiveIsRead()
    {
        const string Live = "XX.LIVE..HHZ";
        const int Now = 100 * Day;
        string file = _folder.Write("live/1", MiniSeed(Live, Now, Record));
        using var run = new Run(_folder.Root, once: false);
        await run.LookAsync();

        Write("days");
        await run.LookAsync();
        File.AppendAllBytes(file, MiniSeed(Live, Now + Record, Record));
        await run.LookAsync();
        _folder.Write("live/2", MiniSeed(Live, Now + (2 * Record), Record));
        await run.LookAsync();

        Assert.True(run.Follower.HasBacklog);
        Assert.Equal(3, run.Blocks.Count(block => block.Stream == Live));
        await run.CatchUpAsync();
        AssertWhole(run.Blocks.Where(block => block.Stream != Live), streams: 6, samples: 2 * Day);
    }

    [Fact]
    public async Task MidnightDuringABacklog_LeavesTheEndOfYesterdayBeforeToday()
    {
        string yesterday = _folder.Write("1", MiniSeed(Feed.Stream, 0, Day - Record));
        using var run = new Run(_folder.Root, once: false);
        await run.LookAsync();
        Assert.True(run.Follower.HasBacklog);

        File.AppendAllBytes(yesterday, MiniSeed(Feed.Stream, Day - Record, Record));
        _folder.Write("2", MiniSeed(Feed.Stream, Day, Day));
        await run.CatchUpAsync();
        AssertWhole(run.Blocks, streams: 1, samples: 2 * Day);
    }

    [Fact]
    public async Task AFileThatIsReplacedWhileItsChannelsAreRead_IsReadOnceFromItsNewStart()
    {
        _folder.Write("a", [.. MiniSeed("XX.OLD..HHZ", 0, 4 * Day), .. MiniSeed("XX.OLD..HHN", 0, 4 * Day)]);
        using var run = new Run(_folder.Root, once: false);
        await run.LookAsync();

        _folder.Write("a", MiniSeed(Feed.Stream, 0, 10 * Day));
        await run.CatchUpAsync();
        await run.CatchUpAsync();
        AssertWhole(run.Blocks.Where(block => block.Stream == Feed.Stream), streams: 1, samples: 10 * Day);
    }

    [Fact]
    public async Task NoFileStaysOpen_WhileABacklogWaits()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The open files are listed in /proc.");
        Write("channels in turn");
        using var run = new Run(_folder.Root, once: false);
        await run.LookAsync();

        Assert.True(run.Follower.HasBacklog);
        var open = new DirectoryInfo("/proc/self/fd").GetFileSystemInfos().Select(descriptor => descriptor.LinkTarget ?? "");
        Assert.DoesNotContain(open, target => target.StartsWith(_folder.Root, StringComparison.Ordinal));
    }

    [Fact]
    public async Task TheArraySplitByStation_ComesInTheOrderOfAReplay()
    {
        var array = Recordings.Read(Paths.Shared("data/continuous/array_grf_1991-12-17.mseed"));
        foreach (var station in array.Blocks.GroupBy(block => block.Stream.Split('.')[1]))
        {
            var records =
                station.Select(each => Recordings.MiniSeed(each.Packet.Samples, each.Stream, each.Packet.Start, each.Packet.Rate));
            _folder.Write(station.Key, [.. records.SelectMany(bytes => bytes)]);
        }

        using var run = new Run(_folder.Root, once: true);
        await run.LookAsync();

        var replay = Recordings.Read(options => TimeOrder.Merge(RecordingPaths.Expand([_folder.Root], _ => { }), options));
        Assert.Equal(replay.Blocks.Select(each => (each.Stream, each.Packet.Start)), run.Blocks.Select(each => (each.Stream, each.Start)));
    }

    public void Dispose() => _folder.Dispose();

    private static long TimeOf(int index) => DataTime.OfSample(Feed.Start, index, 100);

    private static byte[] MiniSeed(string stream, int first, int count) =>
        Recordings.MiniSeed(Enumerable.Range(first, count).Select(index => (double)index), stream, TimeOf(first));

    private static void AssertWhole(IEnumerable<Block> blocks, int streams, int samples)
    {
        var byStream = blocks.ToLookup(block => block.Stream);
        Assert.Equal(streams, byStream.Count);
        double[] expected = [.. Enumerable.Range(0, samples).Select(index => (double)index)];
        Assert.All(byStream, own => Assert.Equal(expected, own.SelectMany(block => block.Samples).ToArray()));
    }

    /// <summary>Writes two days of two stations with three channels each.</summary>
    private void Write(string layout)
    {
        foreach (string station in (string[])["A", "B"])
        {
            string[] streams = [.. "ZNE".Select(letter => $"XX.{station}..HH{letter}")];
            var records = Enumerable.Range(0, 2 * Day / Record).SelectMany(i => streams.Select(id => MiniSeed(id, i * Record, Record)));
            switch (layout)
            {
                case "stations":
                    _folder.Write(station, [.. records.SelectMany(bytes => bytes)]);
                    break;
                case "channels in turn":
                    _folder.Write(station, [.. streams.SelectMany(id => MiniSeed(id, 0, 2 * Day))]);
                    break;
                case "days":
                    foreach (string id in streams)
                    {
                        _folder.Write($"{station}/{id}/99", MiniSeed(id, 0, Day));
                        _folder.Write($"{station}/{id}/100", MiniSeed(id, Day, Day));
                    }

                    break;
                case "gzip":
                    using (var packed = new GZipStream(File.Create(_folder.PathOf($"{station}.gz")), CompressionLevel.Fastest))
                    {
                        packed.Write([.. records.SelectMany(bytes => bytes)]);
                    }

                    break;
                default:
                    var rows = Enumerable.Range(0, 2 * Day).Select(i => $"{DataTime.Format(TimeOf(i), decimals: 2)},{i},{i},{i}\n");
                    _folder.Write($"{station}.csv", $"time,x,y,z\n{string.Concat(rows)}");
                    break;
            }
        }
    }

    private sealed record Block(string Stream, long Start, double[] Samples);

    /// <summary>A follower whose clock moves by a tenth of a turn with each block.</summary>
    private sealed class Run : IBlockSink, IDisposable
    {
        private static readonly TimeSpan Turn = TimeSpan.FromSeconds(1);

        private readonly FakeTimeProvider _clock = new();
        private readonly CancellationTokenSource _stop = new();
        private readonly SourceLink _link;

        public Run(string folder, bool once, string? position = null)
        {
            var source = Daemon.Settings(null, "Type=files", $"Path={folder}", "Follow=true").Sources.Single();
            _link = new SourceLink(source, this, new InputLimits(), _clock, NullLogger.Instance) { Once = once, StoredPosition = position };
            Follower = new FolderFollower(folder, _link.ReadOptions(), DateTime.MinValue, _link);
        }

        public FolderFollower Follower { get; }

        public List<Block> Blocks { get; } = [];

        public int StopAfter { get; init; } = int.MaxValue;

        /// <summary>False if it was stopped.</summary>
        public async Task<bool> LookAsync()
        {
            try
            {
                await Follower.LookAsync(Turn, _stop.Token);
                return true;
            }
            catch (OperationCanceledException)
            {
                return false;
            }
        }

        public async Task CatchUpAsync()
        {
            do
            {
                await LookAsync();
            }
            while (Follower.HasBacklog);
        }

        public async Task<string?> PositionAsync()
        {
            string? position = null;
            await _link.WithPositionAsync(json => Task.FromResult(position = json), CancellationToken.None);
            return position;
        }

        public ValueTask<bool> AddAsync(SourceLink source, SampleBlock block) => ValueTask.FromResult(TryAdd(source, block));

        public bool TryAdd(SourceLink source, SampleBlock block)
        {
            Blocks.Add(new Block(block.Stream, block.Start, block.Samples.ToArray()));
            block.Dispose();
            _clock.Advance(Turn / 10);
            if (Blocks.Count >= StopAfter)
            {
                _stop.Cancel();
            }

            return true;
        }

        public void Dispose()
        {
            Follower.Dispose();
            _link.Dispose();
            _stop.Dispose();
        }
    }
}
