using System.ComponentModel;
using System.Diagnostics;

namespace StreamMonitor.Service.Hooks.Exec;

/// <summary>Runs a program, with no shell, and gives it the message on standard input. No part of an alarm is ever an argument.</summary>
internal sealed class ExecHook(ExecSettings settings) : Hook(settings.Common)
{
    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        var start = new ProcessStartInfo(settings.Program, settings.Arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string name in start.Environment.Keys.Where(IsDaemonVariable).ToList())
        {
            start.Environment.Remove(name);
        }

        foreach (var (name, value) in NetworkFacts.Of(message.Headline))
        {
            start.Environment[$"STREAMMON_{name.ToUpperInvariant()}"] = value;
        }

        using var process = Process.Start(start)!;
        try
        {
            return await RunAsync(process, message.ToLine(this), cancel);
        }
        catch (OperationCanceledException)
        {
            Kill(process);
            throw;
        }
    }

    /// <summary>The program must see neither the daemon's settings, which hold secrets, nor its socket for reports to systemd.</summary>
    private static bool IsDaemonVariable(string name) =>
        name.StartsWith("Monitor__", StringComparison.OrdinalIgnoreCase) || name == "NOTIFY_SOCKET";

    private static async Task<Failure?> RunAsync(Process process, string line, CancellationToken cancel)
    {
        // Killing the program at the time limit also ends a write that is stuck because the program does not read.
        using var limit = cancel.Register(() => Kill(process));

        // The output may hold secrets and may be endless. It is read and discarded, so that the program never blocks on a full pipe.
        _ = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null, cancel);
        _ = process.StandardError.BaseStream.CopyToAsync(Stream.Null, cancel);
        try
        {
            await using var input = process.StandardInput;
            await input.WriteLineAsync(line.AsMemory(), cancel);
        }
        catch (IOException)
        {
            // The program need not read its input. Its exit code decides.
        }

        await process.WaitForExitAsync(cancel);
        cancel.ThrowIfCancellationRequested();
        return process.ExitCode == 0 ? null : new Failure($"the program exited with {process.ExitCode}");
    }

    private static void Kill(Process process)
    {
        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is AggregateException or Win32Exception)
        {
            // A child of another user cannot be ended. The attempt has failed either way, and a timer's thread must not throw.
        }
    }
}
