using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Engine.Processing;

/// <summary>Combines the views of a stream's detectors into what the dashboard and the log show of the stream.</summary>
internal static class StreamViews
{
    extension(StreamProcessor processor)
    {
        /// <summary>Whether the stream has had no samples, or a detector is still learning. Any thread may ask.</summary>
        public bool IsWarmingUp => !processor.HasStarted || processor.Views().Any(view => view.IsWarmingUp);

        /// <summary>The model that is in force, or null without a set of steady states. Any thread may ask.</summary>
        public string? Reigning => processor.First(view => view.Reigning);

        /// <summary>The models whose filters have diverged and been restarted, and how often.</summary>
        public IReadOnlyDictionary<string, long> ModelRestarts =>
            processor.First(view => view.ModelRestarts)?.Invoke() ?? new Dictionary<string, long>();

        /// <summary>The course of the CUSUM up to the latest alarm of a kind.</summary>
        public IReadOnlyList<(long Time, double Value)> TraceOf(AlarmKind kind) =>
            processor.First(view => view.Kind == kind ? view.Trace : null)?.AtAlarm ?? [];

        /// <summary>Each CUSUM as it stands, in the order of the kinds of alarm.</summary>
        public IReadOnlyList<CusumCourse> Cusums()
        {
            var courses = new List<CusumCourse>();
            foreach (var view in processor.Views().OrderBy(view => view.Kind))
            {
                if (view.Trace is not null)
                {
                    courses.Add(new CusumCourse(view.Kind, view.Threshold, view.Trace.Latest));
                }
            }

            return courses;
        }

        /// <summary>Each steady state's log-likelihood over the last few hundred samples, less the best one's.</summary>
        public IReadOnlyList<(string Model, double Evidence)> ModelEvidence() =>
            processor.First(view => view.ModelEvidence)?.Invoke() ?? [];

        /// <summary>The spectrum and bispectrum of the latest window of conditioned samples, or null before the first hop.</summary>
        public Polyspectra? Spectra() => processor.First(view => view.Spectra)?.Invoke();

        /// <summary>A member of the first view that has it.</summary>
        private T? First<T>(Func<DetectorView, T?> member)
            where T : class => processor.Views().Select(member).FirstOrDefault(value => value is not null);
    }
}
