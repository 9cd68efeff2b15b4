using System.Data;
using System.Data.Common;
using Dapper;
using Npgsql;

namespace StreamMonitor.Service.Storage;

/// <summary>The advisory lock that keeps other daemons out of a PostgreSQL database, with the session that holds it.</summary>
internal sealed class PostgresClaim : IDisposable
{
    // Advisory locks are named by numbers, and count for one database.
    public const long DaemonLock = 0x534D_0002;

    // The server drops the lock of a daemon that was killed only once it has ended that daemon's session, which takes a moment.
    // The lock is tried again and again, because a request that waited in the server's queue would keep cluster nodes from sharing it.
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(100);

    // A server that does not answer must not hold up a stop for long.
    private const int ReleaseTimeoutSeconds = 2;

    private readonly NpgsqlConnection _session;

    private PostgresClaim(NpgsqlConnection session) => _session = session;

    /// <summary>Null if another session still holds the lock after a few seconds.</summary>
    /// <param name="connectionString">Of the database.</param>
    /// <param name="shared">Whether others that also ask to share the lock may hold it at the same time.</param>
    /// <param name="stop">Ends the wait with an <see cref="OperationCanceledException"/>.</param>
    public static PostgresClaim? TryTake(string connectionString, bool shared, CancellationToken stop)
    {
        // The session is not pooled, so that closing it frees the lock even if the explicit release fails.
        var session = new NpgsqlConnection($"{connectionString};Pooling=false");
        try
        {
            session.Open();
            if (WaitForLock(session, shared, stop))
            {
                return new PostgresClaim(session);
            }
        }
        catch
        {
            session.Dispose();
            throw;
        }

        session.Dispose();
        return null;
    }

    /// <summary>
    /// Releases the lock and waits for the server's answer. Closing the session alone would return before the server has dropped the
    /// lock, so a daemon that started at once could still find it held.
    /// </summary>
    public void Dispose()
    {
        try
        {
            if (_session.State == ConnectionState.Open)
            {
                _session.Execute("SELECT pg_advisory_unlock_all()", commandTimeout: ReleaseTimeoutSeconds);
            }
        }
        catch (DbException)
        {
            // The server is gone or has ended the session, and the lock ends with the session.
        }
        finally
        {
            _session.Dispose();
        }
    }

    private static bool WaitForLock(NpgsqlConnection session, bool shared, CancellationToken stop)
    {
        string tryLock = shared ? "pg_try_advisory_lock_shared" : "pg_try_advisory_lock";
        var waited = TimeSpan.Zero;
        while (!session.ExecuteScalar<bool>($"SELECT {tryLock}({DaemonLock})"))
        {
            if (waited >= LongestWait)
            {
                return false;
            }

            stop.WaitHandle.WaitOne(RetryInterval);
            stop.ThrowIfCancellationRequested();
            waited += RetryInterval;
        }

        return true;
    }
}
