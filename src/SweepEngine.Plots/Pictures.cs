using System.Runtime.ExceptionServices;
using SweepEngine.Continuation;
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

    /// <summary>
    /// Writes each picture, and report.html, into a folder. One that fails is left out, with a warning that is also
    /// kept among the run's notes.
    /// </summary>
    public static void Draw(StoredRun run, string folder, Action<string> warn, CancellationToken cancellation)
    {
        var source = new PlotSource(run, cancellation);
        var failures = new List<string>();
        var chart = "null";
        string[] drawn = [];
        var warnings = RunNotes.Warnings(run);
        void Warn(string warning)
        {
            warn(warning);
            warnings.Add(warning);
        }

        void Fail(string note)
        {
            warn(note);
            failures.Add(note);
        }

        void DrawAll()
        {
            var requests = Requests(source);
            var sample = new GuardedReader<ReportSample>("The report's chart", () => new ReportSample(source));
            var pictures = Read(source, requests, sample);
            Parallel.Invoke(
                () => drawn = Write(pictures, folder, Warn, cancellation),
                () => sample.Use(points => chart = ReportData.Json(source, points, requests[0])));
            failures.AddRange(pictures.Select(picture => picture.Failure).OfType<string>());
            if (sample.Failure is { } failure)
            {
                Fail(failure);
            }
        }

        try
        {
            Mishap.Survives(DrawAll, $"The pictures {PictureFiles.NotDrawn}", Fail);
            KeepNotes(run, failures);
            var report = Path.Combine(folder, PictureFiles.Report);
            void WriteReport() => ReportPage.Write(source, chart, drawn, [.. warnings.Except(failures)], report);
            Mishap.Survives(WriteReport, $"The report {PictureFiles.NotDrawn}", Fail);
            KeepNotes(run, failures);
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
    public static GuardedReader<Picture>[] Read(
        PlotSource source, IEnumerable<PlotRequest> requests, params IPointReader[] others)
    {
        GuardedReader<Picture> Guarded(PlotRequest request) =>
            new($"The picture '{request.Name}'", () => Picture.For(source, request));

        GuardedReader<Picture>[] pictures = [.. requests.Select(Guarded)];
        source.Scan([.. pictures, .. others]);
        SpentMemory.Release(source.Study.Plan.Count);
        return pictures;
    }

    /// <summary>Writes each picture in all its formats, and returns one file of each that did not fail.</summary>
    public static string[] Write(
        GuardedReader<Picture>[] pictures, string folder, Action<string> warn, CancellationToken cancellation)
    {
        var options = new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = MostAtOnce };
        var warnings = Array.ConvertAll(pictures, _ => new List<string>());
        var files = new string?[pictures.Length];
        Parallel.For(0, pictures.Length, options, i =>
            pictures[i].Use(picture => files[i] = Write(picture, folder, warnings[i])));
        foreach (var (picture, own) in pictures.Zip(warnings))
        {
            (picture.Failure is { } failure ? [failure] : own).ForEach(warn);
        }

        return [.. files.OfType<string>()];
    }

    private static string Write(Picture picture, string folder, List<string> warnings)
    {
        var request = picture.Request;
        string PathOf(string format) => Path.Combine(folder, $"{request.Name}.{format}");
        void Warn(string warning) => warnings.Add($"The picture '{request.Name}': {warning}");

        var page = new PrintedPage(picture.Draw(), picture.Look, Warn);
        foreach (var format in request.Style.Formats)
        {
            // Drawing goes on as it is encoded, so a failure then must not leave half a file.
            using var encoded = new MemoryStream();
            PictureFormats.Write(page, format, encoded);
            File.WriteAllBytes(PathOf(format), encoded.ToArray());
        }

        picture.Look.Unused().ToList().ForEach(Warn);
        return PathOf(PictureStyleReader.Formats.First(request.Style.Formats.Contains));
    }

    private static void KeepNotes(StoredRun run, List<string> failures)
    {
        string[] notes = [.. run.Manifest.Notes.Where(note => !note.Contains(PictureFiles.NotDrawn)), .. failures];
        if (!notes.SequenceEqual(run.Manifest.Notes))
        {
            run.Save(run.Manifest with { Notes = notes });
        }
    }
}
