namespace StreamMonitor.Cli.Options;

/// <summary>The arguments make no sense. The program says why, points to the help and exits with 2.</summary>
internal sealed class UsageException(string message) : Exception(message)
{
    /// <summary>Runs work that checks the arguments itself, and throws a <see cref="FormatException"/> at a bad one.</summary>
    public static T IfRefused<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (FormatException error)
        {
            throw new UsageException(error.Message);
        }
    }
}
