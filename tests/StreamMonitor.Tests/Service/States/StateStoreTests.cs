using Dapper;
using StreamMonitor.Engine.States;
using StreamMonitor.Service.Host;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Tests.Service.States;

public sealed class SqliteStateStoreTests() : StateStoreTests(onPostgres: false);

public sealed class PostgresStateStoreTests() : StateStoreTests(onPostgres: true);

public abstract class StateStoreTests(bool onPostgres) : IDisposable
{
    private const long Day = 86_400 * DataTime.Second;

    private static readonly StateEdit Forget = new(StateAction.Forget, 2);

    private readonly Site _site = new(onPostgres);

    [Fact]
    public async Task ASnapshot_ThatReachesTheLedgerAfterThatOfALaterEdit_DoesNotOverwriteIt()
    {
        await using var daemon = await _site.StartAsync(Pump.Settings);
        var api = new Api(daemon.Url);
        await Pump.PostAsync(api, first: 0);
        var service = daemon.Get<MonitorService>();
        var stream = service.Intake.Workers.Get(Feed.Stream)!;

        // A checkpoint holds a snapshot in this way while it waits for the other workers.
        var held = new TaskCompletionSource<TakenSnapshot>(TaskCreationOptions.RunContinuationsAsynchronously);
        await stream.Worker.QueueAsync(() => held.SetResult(stream.Records.Snapshot()));
        var older = await held.Task.Bounded();
        Assert.Equal(200, await api.StatusAsync("PUT", $"{Pump.StatesPath}/1/name", """{"name":"idle"}"""));
        await service.Ledger!.WriteAsync(older.Write);

        Assert.Equal("idle", Assert.Single((await _site.RunAsync("states", "--json")).Lines).Text("name"));
    }

    [Fact]
    public void StoredStates_MoveAndGoWithTheirSnapshot()
    {
        using var store = Open();
        void Run(Statement statement) => store.Connection.Execute(statement.Sql, statement.Values);
        Run(Statement.Stream(new StoredStream("s", "a", Alarms: "", Heard: 1, Horizon: 2, Block: 3, Snapshot: [4]), states: "{}"));

        Run(Statement.MoveStream("s", "a", heir: "s/1of2"));
        Array.ForEach(Statement.ForgetSource("s"), Run);
        Assert.Equal([new StoredStates("a", 2, "{}")], store.States(stream: null));

        Run(Statement.ForgetStream("s/1of2", "a"));
        Assert.Empty(store.States(stream: null));
    }

    [Fact]
    public void Edits_BeyondTheMostThatMayWait_AreRefused()
    {
        using var store = Open();
        using (var transaction = store.Connection.BeginTransaction())
        {
            const string Sql = "INSERT INTO state_edits VALUES (@id, @serial, 'a', 'forget', 2, NULL, NULL, 0, 'waiting', NULL)";
            var rows = Enumerable.Range(1, StateEditRows.MostWaiting - 1).Select(serial => new { id = $"{serial}", serial });
            store.Connection.Execute(Sql, rows, transaction);
            transaction.Commit();
        }

        var last = EditRequests.Submit(store, "a", Forget, now: 0);
        var excess = EditRequests.Submit(store, "a", Forget, now: 0);

        Assert.Equal((EditOutcome.Waiting, EditOutcome.Refused), (last.Outcome, excess.Outcome));
        Assert.Equal(last, store.WaitingEdits(now: 0)[^1]);
        Assert.Null(store.FindEdit(excess.Id));
    }

    [Fact]
    public void Retention_RefusesAnEditThatHasWaitedAWeek_AndDeletesItAfterAMonth()
    {
        using var store = Open();
        var retention = Daemon.Settings(null, "Type=http", "Urls=http://127.0.0.1:0", _site.Store).Retention;
        string id = EditRequests.Submit(store, "a", Forget, now: 0).Id;
        EditOutcome? OutcomeAfter(int days)
        {
            retention.Apply(store.Connection, days * Day);
            return store.FindEdit(id)?.Outcome;
        }

        Assert.Equal(EditOutcome.Waiting, OutcomeAfter(days: 6));
        Assert.Empty(store.WaitingEdits(now: 8 * Day));
        Assert.Equal(EditOutcome.Refused, OutcomeAfter(days: 8));
        Assert.Null(OutcomeAfter(days: 31));
    }

    public void Dispose()
    {
        _site.Dispose();
        GC.SuppressFinalize(this);
    }

    private AlarmStore Open()
    {
        Directory.CreateDirectory(_site.State);
        return new AlarmStore(_site.Database.Open());
    }
}
