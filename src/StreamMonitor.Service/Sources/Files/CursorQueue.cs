using System.Diagnostics.CodeAnalysis;

namespace StreamMonitor.Service.Sources.Files;

/// <summary>Cursors in the order in which their portions are due. Of two that are due together, the one added first leads.</summary>
internal sealed class CursorQueue : IDisposable
{
    private readonly PriorityQueue<FileCursor, (long Due, long Order)> _cursors = new();
    private long _added;

    /// <summary>When the first cursor is due, or null if there is none.</summary>
    public long? Due => _cursors.TryPeek(out _, out var place) ? place.Due : null;

    public void Add(FileCursor cursor) => _cursors.Enqueue(cursor, (DueOf(cursor), _added++));

    public bool TryPeek([NotNullWhen(true)] out FileCursor? cursor) => _cursors.TryPeek(out cursor, out _);

    /// <summary>Puts the first cursor in its new place after it has moved, or drops it if its pass is over.</summary>
    public void Reorder()
    {
        if (_cursors.TryDequeue(out var cursor, out var place) && cursor.IsReading)
        {
            _cursors.Enqueue(cursor, (DueOf(cursor), place.Order));
        }
    }

    public void Dispose()
    {
        while (_cursors.TryDequeue(out var cursor, out _))
        {
            cursor.Dispose();
        }
    }

    /// <summary>Recordings without dates share no clock, and two may continue one stream, so each is read whole in its turn.</summary>
    private static long DueOf(FileCursor cursor)
    {
        long due = cursor.Due;
        return ElapsedTimes.IsElapsed(due) ? 0 : due;
    }
}
