using System.Globalization;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Commands.States;

/// <summary>A stream's states as of its latest snapshot, which is all that a command can know of them.</summary>
/// <param name="Stream">The stream's id.</param>
/// <param name="AsOf">The data time at which the snapshot ends.</param>
/// <param name="Learnt">The states.</param>
internal sealed record KnownStates(string Stream, string AsOf, StreamStates Learnt)
{
    public static KnownStates Of(StoredStates stored) =>
        new(stored.Stream, DataTime.Format(stored.Horizon, decimals: 3), StreamStates.Parse(stored.Json));

    /// <exception cref="InvalidDataException">The store has nothing of the stream.</exception>
    public static KnownStates Read(AlarmStore store, string stream)
    {
        if (store.States(stream).FirstOrDefault() is not { } stored)
        {
            throw new InvalidDataException(
                $"no states are stored for the stream {DisplayText.Quote(stream)}; a stream is stored from its first checkpoint on, "
                + "unless its source has Resume false");
        }

        return Of(stored);
    }

    /// <summary>The number of the state that a word stands for. A whole number stands for itself, and anything else is a name.</summary>
    /// <exception cref="InvalidDataException">No state has that name.</exception>
    public int NumberOf(string word)
    {
        if (int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
        {
            return number;
        }

        var named = Learnt.States.FirstOrDefault(state => state.Name == word);
        return named?.Number ?? throw new InvalidDataException($"{Stream} has no stored state named {DisplayText.Quote(word)}");
    }
}
