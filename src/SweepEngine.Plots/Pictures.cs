using System.Runtime.ExceptionServices;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds;
using SweepEngine.Plots.Reading;
using SweepEngine.Plots.Report;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots;

/// <summary>
/// Draws a finished run's pictures and report from its results folder. What no table holds, such as nullclines, is
/// computed from the study that the folder stores.
/// </summary>
internal static class Pictures
{
    /// <summary>Each picture in progress holds a bitmap, so their number is bounded.</summary>
    private const int MostAtOnce = 4;

    /// <summary>Writes each picture, and report.html, into a folder.</summary>
    public static void Draw(StoredRun run, string folder, Action<string> warn, CancellationToken cancellation)
    {
        try
        {
            var source = new PlotSource(run, cancellation);
            var requests = Requests(source);
            var sample = new ReportSample(source);
            var pictures = Read(source, requests, sample);
            var chart = "";
            string[] drawn = [];
            Parallel.Invoke(
                () => drawn = Write(pictures, folder, warn, cancellation),
                () => chart = ReportData.Json(source, sample, requests[0]));
            ReportPage.Write(source, chart, drawn, Path.Combine(folder, "report.html"));
        }
        catch (AggregateException error)
        {
            // Callers tell a full disk from bad input by the exception's type.
            ExceptionDispatchInfo.Throw(error.Flatten().InnerExceptions[0]);
        }
    }

    /// <summary>
    /// The study's own pictures and then the default ones that they do not replace. The main one is first.
    /// </summary>
    public static PlotRequest[] Requests(PlotSource source)
    {
        var byName = StringComparer.OrdinalIgnoreCase;
        var defaults = DefaultPictures.For(source).ToDictionary(request => request.Name, byName);
        PlotRequest Completed(PlotRequest request) =>
            request.OnlyStyles && defaults.TryGetValue(request.Name, out var usual)
                ? usual with { Name = request.Name, Title = request.Title, Style = request.Style }
                : request;
        var all = source.Study.Plots.Select(Completed).Concat(defaults.Values.OrderBy(DefaultPictures.Rank));
        return [.. all.DistinctBy(request => request.Name, byName)];
    }

    /// <summary>Reads the points once, for the pictures and for any other readers.</summary>
    public static Picture[] Read(PlotSource source, IEnumerable<PlotRequest> requests, params IPointReader[] others)
    {
        Picture[] pictures = [.. requests.Select(request => Picture.For(source, request))];
        source.Scan([.. pictures, .. others]);
        SpentMemory.Release(source.Study.Plan.Count);
        return pictures;
    }

    /// <summary>Writes each picture in all its formats, and returns one file of each.</summary>
    public static string[] Write(Picture[] pictures, string folder, Action<string> warn, CancellationToken cancellation)
    {
        string PathOf(Picture picture, string format) => Path.Combine(folder, $"{picture.Request.Name}.{format}");

        var options = new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = MostAtOnce };
        var warnings = pictures.ToDictionary(picture => picture, _ => new List<string>());
        Parallel.ForEach(pictures, options, picture =>
        {
            var page = new PrintedPage(picture.Draw(), picture.Look, warnings[picture].Add);
            foreach (var format in picture.Request.Style.Formats)
            {
                using var file = File.Create(PathOf(picture, format));
                PictureFormats.Write(page, format, file);
            }
        });
        foreach (var picture in pictures)
        {
            warnings[picture].AddRange(picture.Look.Unused());
            warnings[picture].ForEach(warning => warn($"The picture '{picture.Request.Name}': {warning}"));
        }

        string MainFile(Picture picture) =>
            PathOf(picture, PictureStyleReader.Formats.First(picture.Request.Style.Formats.Contains));
        return Array.ConvertAll(pictures, MainFile);
    }
}
