namespace StreamMonitor.Waveforms.Files;

/// <summary>
/// A file that is open only during each read, so that any number can be read side by side. It ends where its mark does.
/// If the file has been replaced meanwhile, a read throws <see cref="NotYetWrittenException"/>.
/// </summary>
internal sealed class ReopenedFile(RecordingFile recording, FileMark mark) : ForwardStream
{
    public override bool CanSeek => true;

    public override long Length => mark.Length;

    public override long Position { get; set; }

    public override int Read(Span<byte> buffer)
    {
        int wanted = (int)Math.Clamp(Length - Position, 0, buffer.Length);
        if (wanted == 0)
        {
            return 0;
        }

        using var file = recording.Open();
        if (!mark.Matches(file))
        {
            throw new NotYetWrittenException();
        }

        file.Position = Position;
        int count = file.Read(buffer[..wanted]);
        Position += count;
        return count;
    }
}
