using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using StreamMonitor.Engine.States;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;

namespace StreamMonitor.Service.Web.Api;

internal sealed record NewStateName(string Name);

internal sealed record StateMerger(int Into);

/// <summary>
/// A stream's learnt states, and operators' edits of them. An edit goes into the store, where the daemon or shard that has the stream
/// finds it. The answer waits until the outcome is stored.
/// </summary>
internal sealed class StateRoutes(IMonitor monitor, StorePool stores, TimeProvider clock, CancellationToken stop)
{
    // The stream's id is the user's text, so it is no part of the file's name.
    private const string ExportName = "states.json";

    // Well within the time that the dashboard waits for an answer.
    private static readonly TimeSpan OutcomeTimeout = TimeSpan.FromSeconds(10);

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    public void Map(IEndpointRouteBuilder api)
    {
        // Each handler declares the id so that the API's description has it. StreamId reads its value.
        var states = api.MapGroup("/streams/{id}/states").ProducesProblem(StatusCodes.Status404NotFound);
        states.MapGet("", (HttpContext context, string id) => ListAsync(context))
            .WithSummary("The states that a stream has learnt, with their spectra");
        states.MapGet("/export", (HttpContext context, string id) => ExportAsync(context))
            .WithSummary("The states as a model set")
            .Produces<string>(StatusCodes.Status200OK, "application/json")
            .ProducesProblem(StatusCodes.Status409Conflict);
        states.MapGet("/edits", ([AsParameters] Paging paging, string id) => EditsAsync(paging))
            .WithSummary("The recent edits of the states and their outcomes, the latest first");
        MapEdits(states.MapGroup("/{number}"));
    }

    private static void DescribeEdit(RouteHandlerBuilder route, string summary) => route
        .WithSummary(summary)
        .WithDescription(
            "200 means applied and stored, and 409 means refused. 202 means that the edit is stored but had no outcome within "
            + $"{OutcomeTimeout.TotalSeconds} s; the stream's list of edits will have it.")
        .Produces<EditView>(StatusCodes.Status200OK)
        .Produces<EditView>(StatusCodes.Status202Accepted)
        .ProducesProblem(StatusCodes.Status409Conflict);

    private static BadHttpRequestException Conflict(string detail) => new(detail, StatusCodes.Status409Conflict);

    private void MapEdits(RouteGroupBuilder state)
    {
        Task<IResult> Rename(HttpContext context, string id, int number, NewStateName body) =>
            EditAsync(context, new StateEdit(StateAction.Rename, number, Name: body.Name));
        Task<IResult> Merge(HttpContext context, string id, int number, StateMerger body) =>
            EditAsync(context, new StateEdit(StateAction.Merge, number, Into: body.Into));
        Delegate Handler(StateAction action) =>
            (HttpContext context, string id, int number) => EditAsync(context, new StateEdit(action, number));

        DescribeEdit(state.MapPut("/name", Rename), "Rename a state");
        DescribeEdit(state.MapPost("/merge", Merge), "Make a state a part of another");
        DescribeEdit(state.MapDelete("", Handler(StateAction.Forget)), "Forget a state");
        DescribeEdit(state.MapPut("/normal", Handler(StateAction.MarkNormal)), "Mark a state as normal, so that it raises no alarm");
        DescribeEdit(state.MapDelete("/normal", Handler(StateAction.MarkAbnormal)), "Let a state raise alarms again");
    }

    private async Task<StreamStates> FindAsync(string stream) => await monitor.StatesAsync(stream) ?? throw StreamId.NotMonitored(stream);

    private async Task<StatesView> ListAsync(HttpContext context)
    {
        string stream = StreamId.Of(context);
        return StatesView.Of(stream, await FindAsync(stream));
    }

    private async Task<IResult> ExportAsync(HttpContext context)
    {
        var learnt = await FindAsync(StreamId.Of(context));
        if (learnt.Absence is { } absence)
        {
            throw Conflict(absence);
        }

        var set = StateExport.ToModelSet(learnt.States);
        return Results.File(JsonSerializer.SerializeToUtf8Bytes(set.ToJson(), Indented), "application/json", ExportName);
    }

    private async Task<EditView[]> EditsAsync(Paging paging)
    {
        var (offset, limit) = paging.Range();
        string stream = StreamId.Of(paging.Context);
        var edits = await stores.UseAsync(store => store.Edits(stream));
        edits.Reverse();
        return paging.Reply(edits.Count, edits.Skip(offset).Take(limit).Select(EditView.Of));
    }

    private async Task<IResult> EditAsync(HttpContext context, StateEdit edit)
    {
        if (EditRequests.ProblemOf(edit) is { } problem)
        {
            throw new FormatException(problem);
        }

        string stream = StreamId.Of(context);
        var learnt = await FindAsync(stream);
        if (learnt.Lacks(edit) is { } lack)
        {
            throw Problems.NotFound(lack);
        }

        var queued = await stores.UseAsync(store => EditRequests.Submit(store, stream, edit, clock.DataTimeNow()));
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, context.RequestAborted);
        var answered = await EditRequests.AwaitOutcomeAsync(queued, FindEditAsync, OutcomeTimeout, clock, either.Token);
        return answered.Outcome switch
        {
            EditOutcome.Applied => Results.Ok(EditView.Of(answered)),
            EditOutcome.Waiting => Results.Accepted(uri: null, EditView.Of(answered)),
            _ => throw Conflict(answered.Reason ?? "The edit was refused."),
        };
    }

    private Task<QueuedEdit?> FindEditAsync(string id) => stores.UseAsync(store => store.FindEdit(id));
}
