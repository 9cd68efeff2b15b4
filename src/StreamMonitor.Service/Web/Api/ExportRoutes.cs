using System.IO.Compression;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Exports;
using StreamMonitor.Service.Pipeline;
using StreamMonitor.Service.Status;
using StreamMonitor.Service.Storage;
using StreamMonitor.Waveforms;
using StreamMonitor.Waveforms.MiniSeed;

namespace StreamMonitor.Service.Web.Api;

/// <summary>Files to download. Each is made whole before any of it is sent, so a slow client holds nothing of the store's.</summary>
internal static class ExportRoutes
{
    private const int MostAlarms = 50_000;

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/alarms/export", AlarmsAsync).WithSummary("Every change of the chosen alarms, with format csv, json or quakeml")
            .Produces<string>(200, "text/csv", "application/jsonl", "application/xml");
        api.MapGet("/alarms/{id}/waveform", WaveformAsync).WithSummary("The samples around its onset, with format csv or mseed")
            .Produces<string>(200, "text/csv", "application/vnd.fdsn.mseed").ProducesProblem(404);
        api.MapGet("/labels/export", LabelsAsync)
            .WithSummary("The labelled alarms of a kind, events by default, as a zipped folder for train")
            .Produces<string>(200, "application/zip");
    }

    private static async Task<IResult> AlarmsAsync(StorePool stores, [AsParameters] AlarmChoice choice, string? format)
    {
        var query = choice.ToQuery();
        format = Choice.Of(nameof(format), format, "csv", "json", "quakeml") ?? "csv";
        var changes = await stores.UseAsync(store => store.Count(query) <= MostAlarms
            ? store.ChangesOf(query)
            : throw new FormatException($"more than {MostAlarms} alarms match; choose fewer, or use 'streammon alarms'"));
        var (type, extension) = format switch
        {
            "csv" => ("text/csv", "csv"),
            "json" => ("application/jsonl", "jsonl"),
            _ => ("application/xml", "xml"),
        };
        return Download($"alarms.{extension}", type, file =>
        {
            using var text = new StreamWriter(file, leaveOpen: true);
            AlarmFormats.Write(text, format, changes);
        });
    }

    private static async Task<IResult> WaveformAsync(StorePool stores, IMonitor monitor, string id, string? format)
    {
        format = Choice.Of(nameof(format), format, "csv", "mseed") ?? "csv";
        var (alarm, _, waveform) = await AlarmRoutes.GatherAsync(stores, monitor, id);
        string channel = AlarmRoutes.ShownChannel(alarm);
        return waveform is null ? throw Problems.NotFound("the alarm has no waveform of its own")
            : format == "csv" ? Download($"{id}.csv", "text/csv", file => file.Write(waveform.ToCsv()))
            : Download($"{id}.mseed", "application/vnd.fdsn.mseed", file => WriteMiniSeed(file, channel, waveform));
    }

    private static Task<IResult> LabelsAsync(StorePool stores, string? kind)
    {
        var wanted = Choice.Of<AlarmKind>(nameof(kind), kind) ?? AlarmKind.Event;
        return stores.UseAsync(store => Download($"labelled-{wanted.Name()}.zip", "application/zip", file =>
        {
            using var zip = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true);
            foreach (var (name, content) in Labels.Export(store, wanted))
            {
                using var entry = zip.CreateEntry($"labelled-{wanted.Name()}/{name}", CompressionLevel.Fastest).Open();
                entry.Write(content);
            }
        }));
    }

    /// <summary>A gap becomes the end of one run of records and the start of the next.</summary>
    private static void WriteMiniSeed(Stream file, string stream, Waveform waveform)
    {
        double[] values = [.. waveform.Values(), double.NaN];
        for (int first = 0, end; first < values.Length; first = end + 1)
        {
            end = Array.FindIndex(values, first, double.IsNaN);
            long start = DataTime.OfSample(waveform.Start, first, waveform.SampleRate);
            MiniSeedWriter.Write(file, stream, start / 1000 * 1000, waveform.SampleRate, values[first..end]);
        }
    }

    /// <summary>Through a temporary file, so that memory does not grow with it.</summary>
    private static IResult Download(string name, string type, Action<Stream> write)
    {
        var file =
            new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);
        try
        {
            write(file);
            file.Position = 0;
            return Results.File(file, type, name);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }
}
