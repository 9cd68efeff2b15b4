using StreamMonitor.Engine.Alarms;
using StreamMonitor.Engine.Detectors;
using StreamMonitor.Engine.States;
using StreamMonitor.TimeSeries.Spectra;

namespace StreamMonitor.Engine.Processing;

/// <summary>Combines the views of a stream's detectors into what the dashboard and the log show of the stream.</summary>
internal static class StreamViews
{
    extension(StreamProcessor processor)
    {
        /// <summary>Whether the stream has had no samples, or a detector is still learning. Any thread may ask.</summary>
        public bool IsWarmingUp => !processor.HasStarted || processor.Views().Any(view => view.IsWarmingUp);

        /// <summary>The least data time that is needed before the normal state stands, or null if none is. Any thread may ask.</summary>
        public double? StatesWarmUpSeconds => processor.WarmUpSeconds(AlarmKind.Regime);

        /// <summary>The name of the supplied model or the learnt state that is in force, if there is one. Any thread may ask.</summary>
        public string? Reigning => processor.First(view => view.Reigning);

        /// <summary>Whether the stream has had samples, and learns its own states.</summary>
        public bool LearnsStates => processor.First(view => view.LearntStates) is not null;

        /// <summary>The models whose filters have diverged and been restarted, and how often.</summary>
        public IReadOnlyDictionary<string, long> ModelRestarts =>
            processor.First(view => view.ModelRestarts)?.Invoke() ?? new Dictionary<string, long>();

        /// <summary>The least data time that is needed before alarms of a kind can be raised, or null if none is.</summary>
        public double? WarmUpSeconds(AlarmKind kind) => processor.Views().Where(view => view.Kind == kind).Max(view => view.WarmUpSeconds);

        /// <summary>The learnt states, the normal one first. It is empty during the warm-up, and null if the stream learns none.</summary>
        public IReadOnlyList<LearntState>? LearntStates() => processor.First(view => view.LearntStates)?.Invoke();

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

        /// <summary>Each steady state's log-likelihood over the latest samples, less the best one's.</summary>
        public IReadOnlyList<(string Model, double Evidence)> ModelEvidence() =>
            processor.First(view => view.ModelEvidence)?.Invoke() ?? [];

        /// <summary>The spectrum and bispectrum of the latest window of conditioned samples, or null before the first hop.</summary>
        public Polyspectra? Spectra() => processor.First(view => view.Spectra)?.Invoke();

        /// <summary>A member of the first view that has it.</summary>
        private T? First<T>(Func<DetectorView, T?> member)
            where T : class => processor.Views().Select(member).FirstOrDefault(value => value is not null);
    }
}
