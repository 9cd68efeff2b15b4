using System.Reactive;
using System.Reactive.Linq;

namespace StreamMonitor.Service.Hooks;

/// <summary>Gathers the changes of a hook with <c>GroupSeconds</c> into messages.</summary>
internal static class Grouping
{
    /// <summary>
    /// Gathers the items that come within a time of the first into one list. While that time is zero, each item is passed on at once
    /// as a list of its own.
    /// </summary>
    public static IObservable<IList<T>> Gather<T>(IObservable<T> items, Func<TimeSpan> wait, TimeProvider clock)
    {
        // Items and timers share this lock. Without it, an item that comes just as the timer closes its group would be lost.
        var gate = new object();
        IObservable<Unit> EndOf(IGroupedObservable<TimeSpan, T> group) =>
            group.Key > TimeSpan.Zero ? After(group.Key, clock).Synchronize(gate) : Observable.Never<Unit>();

        var groups = items.Synchronize(gate).GroupByUntil(_ => wait(), EndOf);
        return groups.SelectMany(ToLists);
    }

    private static IObservable<IList<T>> ToLists<T>(IGroupedObservable<TimeSpan, T> group) =>
        group.Key > TimeSpan.Zero ? group.ToList() : group.Select(item => (IList<T>)[item]);

    private static IObservable<Unit> After(TimeSpan wait, TimeProvider clock) =>
        Observable.Create<Unit>(observer => clock.CreateTimer(_ => observer.OnNext(Unit.Default), null, wait, Timeout.InfiniteTimeSpan));
}
