using System.Text;

namespace StreamMonitor.Service.Hooks.Files;

/// <summary>Appends a line of JSON. The file is opened for each, so it can be rotated at any time.</summary>
internal sealed class FileHook(FileHookSettings settings) : Hook(settings.Common)
{
    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        // A write to a dead mount cannot be cancelled, so it runs on another thread, and only the wait for it is given up.
        var writing = Task.Run(() => Append(message.ToLine(this)), cancel);
        await writing.WaitAsync(cancel);
        return null;
    }

    private void Append(string line)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(settings.Path))!);
        using var file = new FileStream(
            settings.Path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

        // Reading the last byte also moves to the end. If a full disk cut the last line short, this one must not continue it.
        string separator = "";
        if (file.CanSeek && file.Length > 0)
        {
            file.Seek(-1, SeekOrigin.End);
            separator = file.ReadByte() == '\n' ? "" : "\n";
        }

        file.Write(Encoding.UTF8.GetBytes($"{separator}{line}\n"));
        file.Flush(flushToDisk: true);
    }
}
