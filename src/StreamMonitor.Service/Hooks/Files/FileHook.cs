using System.Text;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Files;

/// <summary>Appends a line of JSON. The file is opened for each, so it can be rotated at any time.</summary>
internal sealed class FileHook(SettingsSection section) : Hook(section)
{
    private readonly string _path = section.FilePath("Path", required: true) ?? "";

    protected override Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel) =>
        Task.Run(() => Append(message.ToLine(this)), cancel).WaitAsync(cancel);

    private Failure? Append(string line)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(_path))!);
        using var file =
            new FileStream(_path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

        // A line that a full disk cut short must not spoil this one too.
        bool isCut = file.CanSeek && file.Length > 0 && file.Seek(-1, SeekOrigin.End) >= 0 && file.ReadByte() != '\n';
        file.Write(Encoding.UTF8.GetBytes($"{(isCut ? "\n" : "")}{line}\n"));
        file.Flush(flushToDisk: true);
        return null;
    }
}
