using StreamMonitor.Engine.Alarms;
using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Detectors.Events;

/// <summary>The size, the channels and the S onset on an event's latest change, kept for the changes that its verdict makes.</summary>
internal sealed class ReportedMeasures
{
    private const long NoOnset = long.MinValue;

    // A measure that the change lacked is 0 or empty.
    private double _peak;
    private double _physicalPeak;
    private string _unit = "";
    private double _swing;
    private string _components = "";
    private long _sOnset = NoOnset;

    public void Take(Alarm change)
    {
        _peak = change.Peak ?? 0;
        _physicalPeak = change.PhysicalPeak?.Value ?? 0;
        _unit = change.PhysicalPeak?.Unit ?? "";
        _swing = change.WoodAndersonNanometres ?? 0;
        _components = change.Components ?? "";
        _sOnset = change.SOnset ?? NoOnset;
    }

    public Alarm AddTo(Alarm change) => change with
    {
        Peak = _peak,
        PhysicalPeak = _physicalPeak > 0 ? new Quantity(_physicalPeak, _unit) : null,
        WoodAndersonNanometres = _swing > 0 ? _swing : null,
        Components = _components.Length > 0 ? _components : null,
        SOnset = _sOnset == NoOnset ? null : _sOnset,
    };

    public void Transfer(StateArchive archive)
    {
        archive.Finite(ref _peak);
        archive.Finite(ref _physicalPeak);
        archive.Text(ref _unit);
        archive.Finite(ref _swing);
        archive.Text(ref _components);
        archive.Value(ref _sOnset);
    }
}
