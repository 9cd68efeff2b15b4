using Dapper;
using Npgsql;

namespace StreamMonitor.Tests.Support;

/// <summary>A real PostgreSQL on loopback, with its files in a folder of its own.</summary>
internal sealed class PostgresServer : IDisposable
{
    private readonly string _programs;
    private readonly TempFolder _folder;
    private readonly int _port = LocalServer.FreePort();
    private bool _isRunning;

    /// <summary>The test is skipped if it is not installed.</summary>
    public PostgresServer()
    {
        const string Debian = "/usr/lib/postgresql";
        var versions = Directory.Exists(Debian) ? Directory.GetDirectories(Debian).Select(version => $"{version}/bin") : [];
        _programs = Path.GetDirectoryName(LocalServer.Find("initdb", [.. versions]))!;
        _folder = new TempFolder();
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(_folder.Root, (UnixFileMode)0b111_111_111);
        }

        Run("initdb", "--auth=trust", "--username=test", "--encoding=UTF8", "--no-locale", "--no-sync");
        Start();
    }

    /// <summary>Makes an empty database, and returns its connection string.</summary>
    public string NewDatabase()
    {
        string name = $"d{Guid.NewGuid():N}", server = $"Host=127.0.0.1;Port={_port};Username=test;GSS Encryption Mode=Disable";
        using var connection = new NpgsqlConnection($"{server};Database=postgres;Pooling=false");
        connection.Execute($"CREATE DATABASE {name}");
        return $"{server};Database={name}";
    }

    public void Start()
    {
        string options = $"-p {_port} -h 127.0.0.1 -k '' -c fsync=off -c max_connections=300";
        Run("pg_ctl", "start", "--wait", $"--log={_folder.Root}/log", $"--options={options}");
        _isRunning = true;
    }

    /// <summary>As in a crash.</summary>
    public void Stop()
    {
        Run("pg_ctl", "stop", "--wait", "--mode=immediate");
        _isRunning = false;
    }

    public void Dispose()
    {
        if (_isRunning)
        {
            Stop();
        }

        _folder.Dispose();
    }

    private void Run(string program, params string[] args)
    {
        // It refuses to run as root.
        string[] asUser = Environment.IsPrivilegedProcess ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"] : [];
        using var process =
            new ChildProcess("env", ["-C", "/", .. asUser, $"{_programs}/{program}", $"--pgdata={_folder.Root}/data", .. args]);
        var result = Task.Run(process.ExitAsync).GetAwaiter().GetResult();
        Assert.True(result.Code == 0, result.Error);
    }
}
