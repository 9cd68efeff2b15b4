using System.Data.Common;
using Dapper;

namespace StreamMonitor.Service.Storage;

/// <summary>The store's tables, in SQL that both SQLite and PostgreSQL take.</summary>
internal static class Migrations
{
    // Step n makes version n + 1. A released step is never changed. Times are nanoseconds since 1970.
    public static readonly string[] Steps =
    [
        """
        CREATE TABLE alarms (
            id TEXT PRIMARY KEY, kind TEXT NOT NULL, stream TEXT NOT NULL, state TEXT NOT NULL, onset BIGINT NOT NULL,
            changed BIGINT NOT NULL, model TEXT, record TEXT NOT NULL, stored BIGINT NOT NULL, bytes BIGINT NOT NULL,
            acknowledged BIGINT, label TEXT);
        CREATE INDEX alarms_by_onset ON alarms (onset);
        CREATE INDEX alarms_by_age ON alarms (stored, bytes);
        CREATE INDEX open_alarms ON alarms (stream) WHERE state <> 'cleared';
        CREATE INDEX labelled_alarms ON alarms (label) WHERE label IS NOT NULL;
        CREATE TABLE changes (
            id TEXT PRIMARY KEY, alarm TEXT NOT NULL REFERENCES alarms ON DELETE CASCADE, serial BIGINT NOT NULL,
            changed BIGINT NOT NULL, record TEXT NOT NULL);
        CREATE INDEX changes_by_alarm ON changes (alarm);
        CREATE INDEX changes_in_order ON changes (serial);
        CREATE TABLE evidence (
            alarm TEXT NOT NULL REFERENCES alarms ON DELETE CASCADE, stage TEXT NOT NULL, gzipped BYTEA NOT NULL,
            PRIMARY KEY (alarm, stage));
        CREATE TABLE deliveries (
            change TEXT NOT NULL REFERENCES changes ON DELETE CASCADE, hook TEXT NOT NULL, state TEXT NOT NULL, message TEXT,
            attempts BIGINT NOT NULL, due BIGINT NOT NULL, error TEXT, PRIMARY KEY (change, hook));
        CREATE INDEX unsent_deliveries ON deliveries (state) WHERE state <> 'sent';
        CREATE TABLE streams (
            source TEXT NOT NULL, id TEXT NOT NULL, alarms TEXT NOT NULL, heard BIGINT NOT NULL, horizon BIGINT NOT NULL,
            block BIGINT NOT NULL, snapshot BYTEA NOT NULL, PRIMARY KEY (source, id));
        CREATE TABLE positions (source TEXT PRIMARY KEY, origin TEXT NOT NULL, place TEXT NOT NULL, heard TEXT NOT NULL);
        CREATE TABLE silences (id TEXT PRIMARY KEY, streams TEXT NOT NULL, kind TEXT, expires BIGINT NOT NULL, comment TEXT NOT NULL);
        CREATE TABLE leases (name TEXT PRIMARY KEY, epoch BIGINT NOT NULL);
        CREATE TABLE inbox (
            shard TEXT NOT NULL, epoch BIGINT NOT NULL, serial BIGINT NOT NULL, content TEXT NOT NULL,
            PRIMARY KEY (epoch, serial, shard));
        """,
        """
        CREATE TABLE states (
            source TEXT NOT NULL, stream TEXT NOT NULL, horizon BIGINT NOT NULL, content TEXT NOT NULL, PRIMARY KEY (stream, source),
            FOREIGN KEY (source, stream) REFERENCES streams (source, id) ON DELETE CASCADE ON UPDATE CASCADE);
        CREATE TABLE state_edits (
            id TEXT PRIMARY KEY, serial BIGINT NOT NULL, stream TEXT NOT NULL, action TEXT NOT NULL, state BIGINT NOT NULL, name TEXT,
            target BIGINT, requested BIGINT NOT NULL, outcome TEXT NOT NULL, reason TEXT);
        CREATE INDEX waiting_state_edits ON state_edits (serial) WHERE outcome = 'waiting';
        """,
        """
        CREATE TABLE unassociated (change TEXT PRIMARY KEY REFERENCES changes ON DELETE CASCADE);
        CREATE TABLE station_answers (source TEXT PRIMARY KEY, question TEXT NOT NULL, fetched BIGINT NOT NULL, epochs TEXT NOT NULL);
        """,
    ];

    /// <summary>Every table that holds data, each after those that it refers to.</summary>
    public static readonly string[] Tables =
    [
        "alarms", "changes", "evidence", "deliveries", "streams", "positions", "silences", "leases", "inbox", "states", "state_edits",
        "unassociated", "station_answers",
    ];

    /// <exception cref="InvalidDataException">The store is of a newer version.</exception>
    public static void Apply(DbConnection connection, string name, string[] steps)
    {
        connection.Execute("CREATE TABLE IF NOT EXISTS versions (version BIGINT PRIMARY KEY)");
        long Version(DbTransaction? within) =>
            connection.ExecuteScalar<long>("SELECT COALESCE(MAX(version), 0) FROM versions", null, within);
        if (Version(null) is var found && found > steps.Length)
        {
            throw new InvalidDataException($"{name}: it has version {found}, which is newer than this program's version {steps.Length}");
        }

        while (Version(null) < steps.Length)
        {
            using var transaction = connection.BeginTransaction();
            if (Version(transaction) is var version && version < steps.Length)
            {
                connection.Execute(steps[version], null, transaction);
                connection.Execute("INSERT INTO versions VALUES (@next)", new { next = version + 1 }, transaction);
            }

            transaction.Commit();
        }
    }
}
