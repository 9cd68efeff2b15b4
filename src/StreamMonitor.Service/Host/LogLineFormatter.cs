using System.Globalization;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;

namespace StreamMonitor.Service.Host;

/// <summary>One plain line for each entry: the stock format buries an alarm behind its category and a numeric event id.</summary>
internal sealed class LogLineFormatter(TimeProvider clock) : ConsoleFormatter(FormatName)
{
    public const string FormatName = "line";

    private readonly bool _colour = !Console.IsErrorRedirected && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));

    public override void Write<TState>(in LogEntry<TState> logEntry, IExternalScopeProvider? scopeProvider, TextWriter textWriter)
    {
        var (level, ansiColour) = logEntry.LogLevel switch
        {
            >= LogLevel.Error => ("error", 31),
            LogLevel.Warning => ("warn ", 33),
            LogLevel.Information => ("info ", 32),
            _ => ("debug", 90),
        };
        string time = clock.GetUtcNow().ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);
        string shownLevel = _colour ? $"\e[{ansiColour}m{level}\e[0m" : level;
        string message = logEntry.Formatter(logEntry.State, null);
        textWriter.WriteLine($"{time} {shownLevel} {message}");
        if (logEntry.Exception is { } error)
        {
            textWriter.WriteLine(error);
        }
    }
}
