using System.ComponentModel;
using System.Diagnostics;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Exec;

/// <summary>Runs a program, with no shell, and gives it the message on standard input. No part of an alarm is ever an argument.</summary>
internal sealed class ExecHook : Hook
{
    private readonly string[] _command;

    public ExecHook(SettingsSection section)
        : base(section)
    {
        _command = section.List("Command", required: true) ?? [""];
        _command[0] = _command[0].Contains('/') ? section.Resolve("Command", _command[0]) : _command[0];
    }

    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        var start = new ProcessStartInfo(_command[0], _command[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // The daemon's own settings, with their secrets, are none of the program's business.
        start.Environment.Keys.Where(name => name.StartsWith("Monitor__", StringComparison.OrdinalIgnoreCase) || name == "NOTIFY_SOCKET")
            .ToList().ForEach(name => start.Environment.Remove(name));
        using var process = Process.Start(start)!;
        try
        {
            return await RunAsync(process, message.ToLine(this), cancel);
        }
        catch (OperationCanceledException)
        {
            End(process);
            throw;
        }
    }

    private static async Task<Failure?> RunAsync(Process process, string line, CancellationToken cancel)
    {
        // This also frees a write that is stuck on a program that does not read.
        using var limit = cancel.Register(() => End(process));

        // Its output may hold secrets and may be endless. It is read only so that the program is never stuck on it.
        _ = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null, cancel);
        _ = process.StandardError.BaseStream.CopyToAsync(Stream.Null, cancel);
        try
        {
            await using var input = process.StandardInput;
            await input.WriteLineAsync(line.AsMemory(), cancel);
        }
        catch (IOException)
        {
            // It need not read its input. Its exit code decides.
        }

        await process.WaitForExitAsync(cancel);
        cancel.ThrowIfCancellationRequested();
        return process.ExitCode == 0 ? null : new Failure($"the program exited with {process.ExitCode}");
    }

    private static void End(Process process)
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
