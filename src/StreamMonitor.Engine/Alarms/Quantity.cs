namespace StreamMonitor.Engine.Alarms;

/// <summary>A physical value with its unit, such as <c>m/s</c>.</summary>
internal sealed record Quantity(double Value, string Unit);
