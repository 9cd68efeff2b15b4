using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Conditioning;
using StreamMonitor.Engine.Snapshots;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Engine.Detectors.Nonlinearity;

/// <summary>The settings of the <see cref="NonlinearityDetector"/>.</summary>
/// <param name="Conditioning">How the samples that it hears are filtered.</param>
/// <param name="Window">The conditioned samples from which the spectrum and the bispectrum are estimated.</param>
/// <param name="Hop">The conditioned samples by which the window moves on. Each hop is judged once.</param>
/// <param name="MaxLag">The largest lag of the cumulants.</param>
/// <param name="LagWindow">Smooths the spectrum and the bispectrum.</param>
/// <param name="RaisesAlarms">False if the window is kept only for the dashboard's spectra.</param>
/// <param name="AlarmsPerDay">The profile's budget, of which these alarms get a share.</param>
internal sealed record NonlinearitySettings(
    ConditioningSettings Conditioning, int Window, int Hop, int MaxLag, LagWindow LagWindow, bool RaisesAlarms, double AlarmsPerDay)
{
    /// <summary>The first version of the section that holds the <see cref="UnfilteredWindow"/>.</summary>
    public const int VersionWithUnfilteredWindow = 2;

    public Section Section => new(
        "nonlinearity",
        VersionWithUnfilteredWindow,
        $"{Conditioning.Shape} Window={Window} Hop={Hop} MaxLag={MaxLag} LagWindow={LagWindow.Name} RaisesAlarms={RaisesAlarms}")
    {
        OldestVersion = 1,
    };

    /// <summary>Whether the conditioned samples differ from the screened ones.</summary>
    public bool IsFiltered => Conditioning.RemovesLevel || Conditioning.Decimation > 1;

    public static NonlinearitySettings Of(DetectorContext context)
    {
        var profile = context.Profile;
        bool raisesAlarms = profile.Kinds.Contains(AlarmKind.Nonlinearity);
        return new NonlinearitySettings(
            context.Conditioning, profile.Window, profile.Hop, profile.MaxLag, profile.LagWindow, raisesAlarms, profile.AlarmsPerDay);
    }
}
