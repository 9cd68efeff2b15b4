using System.Data.Common;
using Dapper;
using Npgsql;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Storage;

/// <summary>A store on a PostgreSQL server.</summary>
internal sealed class PostgresDatabase(NpgsqlConnectionStringBuilder address) : Database
{
    // The number of an advisory lock. It differs from PostgresClaim.DaemonLock.
    private const long MigrationLock = 0x534D_0001;

    private const string DefaultKeywords = "Timeout=5;Command Timeout=30;GSS Encryption Mode=Disable";

    // A node that freezes inside a transaction would otherwise hold its lease's row, and its successor would wait for ever.
    private const string TransactionTimeout = "-c idle_in_transaction_session_timeout=10s";

    // The server must soon notice a host that has lost power, because that host's session holds the daemon's lock.
    private const string KeepAlives = "-c tcp_keepalives_idle=20 -c tcp_keepalives_interval=5 -c tcp_keepalives_count=3";

    public override string Name => $"PostgreSQL database {address.Database ?? address.Username} at {address.Host}:{address.Port}";

    public override bool IsServer => true;

    /// <summary>Null if <c>Monitor:Postgres</c> is not set, or is reported as a problem.</summary>
    public static PostgresDatabase? ReadAddress(SettingsSection monitor)
    {
        if (monitor.Secret("Postgres") is not { } text)
        {
            return null;
        }

        if (ParseAddress(text) is not { } address)
        {
            monitor.Problem("Postgres", "must be like Host=db.example.org;Database=streammon;Username=streammon;Password=...");
            return null;
        }

        return new PostgresDatabase(address);
    }

    public override DbConnection Connect()
    {
        var connection = new NpgsqlConnection(address.ConnectionString);
        connection.Open();
        return connection;
    }

    public override IDisposable Claim(bool shared = false, CancellationToken stop = default)
    {
        PostgresClaim? claim;
        try
        {
            claim = PostgresClaim.TryTake(address.ConnectionString, shared, stop);
        }
        catch (Exception error) when (error is not (IOException or OperationCanceledException))
        {
            throw new IOException($"{Name}: {error.Message}", error);
        }

        return claim ?? throw new IOException($"{Name}: another daemon is using it");
    }

    /// <summary>Nodes that start together take turns to migrate.</summary>
    protected override void Migrate(DbConnection connection)
    {
        connection.Execute($"SELECT pg_advisory_lock({MigrationLock})");
        try
        {
            base.Migrate(connection);
        }
        finally
        {
            connection.Execute($"SELECT pg_advisory_unlock({MigrationLock})");
        }
    }

    /// <summary>Null if the text is no connection string, or names no host.</summary>
    private static NpgsqlConnectionStringBuilder? ParseAddress(string text)
    {
        try
        {
            // The user's keywords and options come last, and so override the defaults.
            var address = new NpgsqlConnectionStringBuilder($"{DefaultKeywords};{text}");
            address.Options = $"{TransactionTimeout} {KeepAlives} {address.Options}";
            return string.IsNullOrEmpty(address.Host) ? null : address;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException)
        {
            return null;
        }
    }
}
