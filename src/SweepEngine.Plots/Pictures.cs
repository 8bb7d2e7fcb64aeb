using System.Runtime.ExceptionServices;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds;
using SweepEngine.Plots.Reading;
using SweepEngine.Plots.Report;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots;

/// <summary>Draws a finished run's pictures and report from its stored results.</summary>
internal static class Pictures
{
    /// <summary>Writes a PNG and an SVG of each picture, and report.html, into a folder.</summary>
    public static void Draw(StoredRun run, string folder, CancellationToken cancellation)
    {
        try
        {
            var source = new Source(run, cancellation);
            var asked = run.Study.Plots;
            var requests = asked.Concat(DefaultPictures.For(source))
                .DistinctBy(request => request.Name, StringComparer.OrdinalIgnoreCase);
            var explorer = new Explorer(source);
            var drawn = Draw(source, requests, folder, [explorer], cancellation);
            ReportPage.Write(source, ExplorerData.Json(source, explorer), drawn, Path.Combine(folder, "report.html"));
        }
        catch (AggregateException error)
        {
            // Callers tell a full disk from bad input by the exception's type.
            ExceptionDispatchInfo.Throw(error.Flatten().InnerExceptions[0]);
        }
    }

    /// <summary>Draws pictures and gives their PNG files. The points are read once, for them and the other readers.</summary>
    public static string[] Draw(
        Source source, IEnumerable<PlotRequest> requests, string folder, IPointReader[] others, CancellationToken cancellation)
    {
        Picture[] pictures = [.. requests.Select(request => Picture.For(source, request))];
        source.Scan([.. pictures, .. others]);
        SpentMemory.Release(source.Study.Plan.Count);
        string PathOf(Picture picture, string extension) => Path.Combine(folder, picture.Request.Name + extension);

        // Each picture in progress holds a bitmap, so their number is bounded.
        var options = new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = 4 };
        Parallel.ForEach(pictures, options, picture =>
        {
            var page = new Page(picture.Draw());
            using FileStream png = File.Create(PathOf(picture, ".png")), svg = File.Create(PathOf(picture, ".svg"));
            PictureFormats.WritePng(page, png);
            PictureFormats.WriteSvg(page, svg);
        });
        return Array.ConvertAll(pictures, picture => PathOf(picture, ".png"));
    }
}
