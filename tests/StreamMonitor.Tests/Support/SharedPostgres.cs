[assembly: AssemblyFixture(typeof(SharedPostgres))]

namespace StreamMonitor.Tests.Support;

/// <summary>
/// The PostgreSQL server of all the tests that do not stop theirs. It starts when a test first asks for it, and the runner stops it
/// after the last test. Stopping it takes seconds on a busy machine, so it cannot be left until the process exits: the runner takes
/// a slow exit for a thread that was left running.
/// </summary>
public sealed class SharedPostgres : IDisposable
{
    private static readonly Lazy<PostgresServer> Server = new(() => new PostgresServer());

    /// <inheritdoc cref="PostgresServer.NewDatabase"/>
    public static string NewDatabase() => Server.Value.NewDatabase();

    public void Dispose()
    {
        if (Server.IsValueCreated)
        {
            Server.Value.Dispose();
        }
    }
}
