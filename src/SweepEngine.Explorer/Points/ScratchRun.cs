using SweepEngine.Kernels.Backends;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Explorer.Points;

/// <summary>
/// A study that is run as <c>sweep run</c> would, into a folder that lasts only until it has been read.
/// </summary>
internal sealed class ScratchRun : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("sweep-explore-");
    private readonly CancellationToken cancellation;

    public ScratchRun(RunShape shape, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        try
        {
            var results = Path.Combine(folder.FullName, "run");
            var options = new RunOptions { Backend = BackendCatalog.Cpu, Warn = Notes.Add };
            using var choice = new BackendChoice(options);
            Notes.AddRange(new FolderRun(shape, results, options, choice).Run(cancellation).Notes);
            var opened = StoredRun.Open(results);
            Stored = new StoredRun(opened.Files, opened.Manifest, shape.Study);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public StoredRun Stored { get; }

    /// <summary>What the run's summary and warnings would have said.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>The results, to be drawn in the words and colours of a map if one is given.</summary>
    public PlotSource Source(Census? like) => new(Stored, cancellation) { Like = like };

    /// <summary>The study's first picture, in its first format.</summary>
    /// <param name="source">From <see cref="Source"/>.</param>
    /// <param name="change">Alters what is asked for, now that the results are known.</param>
    /// <param name="mark">Adds to each of its panels.</param>
    public byte[] Picture(
        PlotSource? source = null, Func<PlotRequest, PlotRequest>? change = null, Action<Panel, Key>? mark = null)
    {
        source ??= Source(like: null);
        var request = Stored.Study.Plots[0];
        var picture = Plots.Kinds.Picture.For(source, change?.Invoke(request) ?? request);
        source.Scan([picture]);
        var figure = picture.Draw();
        figure.Panels.ForEach(panel => mark?.Invoke(panel, figure.Key));
        using var file = new MemoryStream();
        var page = new PrintedPage(figure, picture.Look, Notes.Add);
        PictureFormats.Write(page, picture.Request.Style.Formats[0], file);
        return file.ToArray();
    }

    public void Dispose() => folder.Delete(recursive: true);
}
