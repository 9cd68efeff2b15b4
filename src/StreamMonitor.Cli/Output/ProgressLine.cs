using System.Diagnostics;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Output;

/// <summary>Shows how far long work has come, on standard error: a bar on a terminal, and a line now and then in a log.</summary>
internal sealed class ProgressLine(Terminal terminal)
{
    private const int BarLength = 30;

    // A terminal redraws one line, but in a log every line stays.
    private static readonly TimeSpan TerminalInterval = TimeSpan.FromSeconds(0.2);
    private static readonly TimeSpan LogInterval = TimeSpan.FromSeconds(3);

    private readonly Lock _lock = new();
    private readonly Stopwatch _sinceShown = Stopwatch.StartNew();

    /// <summary>The returned action takes the share that is done.</summary>
    public Action<double> Of(string work) => share => Show(() => Describe(work, share));

    /// <summary>For work of unknown length. It may be called from any thread.</summary>
    /// <param name="stage">What is under way.</param>
    /// <param name="isLong">Whether it is known to take a while, and so is shown at once.</param>
    public void Show(Func<string> stage, bool isLong = false)
    {
        lock (_lock)
        {
            var interval = terminal.IsInteractive ? TerminalInterval : LogInterval;
            if (!isLong && _sinceShown.Elapsed < interval)
            {
                return;
            }

            _sinceShown.Restart();
            if (terminal.IsInteractive)
            {
                terminal.ShowStatus(DisplayText.Escape(stage()));
            }
            else
            {
                terminal.Note(stage());
            }
        }
    }

    public void Finish() => terminal.ShowStatus("");

    private string Describe(string work, double share)
    {
        if (!terminal.IsInteractive)
        {
            return $"{work}: {100 * share:F0}%";
        }

        string bar = new string('━', (int)(share * BarLength)).PadRight(BarLength, '·');
        return $"{work} {bar} {100 * share:F0}%";
    }
}
