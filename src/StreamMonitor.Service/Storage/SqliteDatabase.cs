using System.Data.Common;
using Dapper;
using Microsoft.Data.Sqlite;

namespace StreamMonitor.Service.Storage;

/// <param name="directory">Null keeps everything in memory, for as long as a connection is open.</param>
internal sealed class SqliteDatabase(string? directory) : Database
{
    public const string FileName = "streammon.db";

    private readonly string _path = directory is null ? $"file:/{Guid.NewGuid():N}?vfs=memdb" : Path.Combine(directory, FileName);

    public override string Name => directory is null ? "memory, as there is no StateDirectory" : _path;

    public override bool IsDurable => directory is not null;

    public override string? Absence => directory is null
        ? "the settings have no Monitor:StateDirectory, so nothing is stored; --config names the daemon's settings"
        : File.Exists(directory) ? throw new InvalidDataException($"{directory} is a file, not a folder")
        : File.Exists(_path) ? null
        : $"{directory}: nothing is stored here yet; the daemon makes the store when it first runs";

    public override DbConnection Connect()
    {
        var connection = new SqliteConnection(
            new SqliteConnectionStringBuilder { DataSource = _path, Pooling = false, ForeignKeys = true, DefaultTimeout = 5 }.ToString());
        try
        {
            connection.Open();

            // With a log ahead, others can read while the daemon writes. FULL makes a commit outlast a power cut.
            connection.Execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864");
            return connection;
        }
        catch (DbException)
        {
            connection.Dispose();
            throw;
        }
    }

    public override IDisposable? Claim(bool shared = false, CancellationToken stop = default)
    {
        string? path = directory is null ? null : Path.Combine(Directory.CreateDirectory(directory).FullName, "daemon.lock");
        try
        {
            return path is null ? null : new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (File.Exists(path))
        {
            throw new IOException($"{directory}: another daemon is using this Monitor:StateDirectory", error);
        }
    }
}
