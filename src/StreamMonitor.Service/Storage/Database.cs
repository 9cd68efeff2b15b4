using System.Data;
using System.Data.Common;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Storage;

/// <summary>Where the store lies. Only connecting and locking differ between the two kinds; all else is SQL that both take.</summary>
internal abstract class Database
{
    /// <summary>For messages. It holds no secret.</summary>
    public abstract string Name { get; }

    /// <summary>False for a store that is lost at a stop.</summary>
    public virtual bool IsDurable => true;

    /// <summary>Whether it is a server's, which other machines can write to, and which can go away unasked.</summary>
    public virtual bool IsServer => false;

    /// <summary>Why there is nothing to read yet, or null.</summary>
    public virtual string? Absence => null;

    public static Database Read(SettingsSection monitor)
    {
        string? directory = monitor.FilePath("StateDirectory");
        return PostgresDatabase.ReadAddress(monitor) ?? (Database)new SqliteDatabase(directory);
    }

    /// <summary>Connects again first if the connection was lost.</summary>
    public static DbTransaction Begin(DbConnection connection)
    {
        if (connection.State != ConnectionState.Open)
        {
            connection.Close();
            connection.Open();
        }

        return connection.BeginTransaction();
    }

    /// <summary>Connects, and brings the store to this version.</summary>
    /// <exception cref="InvalidDataException">The store cannot be opened, is damaged, or is of a newer version.</exception>
    public DbConnection Open()
    {
        DbConnection? connection = null;
        try
        {
            Migrate(connection = Connect());
            return connection;
        }
        catch (Exception error)
        {
            connection?.Dispose();
            throw error as InvalidDataException ?? new InvalidDataException($"{Name}: {error.Message}", error);
        }
    }

    /// <summary>Connects to a store that <see cref="Open"/> has prepared.</summary>
    /// <exception cref="DbException">It cannot be reached.</exception>
    public abstract DbConnection Connect();

    /// <summary>Keeps other daemons out until the result is disposed of, or this process ends in any way.</summary>
    /// <param name="shared">Lets in those that also ask to share it, as the nodes of a cluster do.</param>
    /// <param name="stop">Ends the wait for a server to drop an earlier daemon's claim.</param>
    /// <exception cref="IOException">Another daemon has it.</exception>
    public abstract IDisposable? Claim(bool shared = false, CancellationToken stop = default);

    protected virtual void Migrate(DbConnection connection) => Migrations.Apply(connection, Name, Migrations.Steps);
}
