using SweepEngine.Kernels.Backends;
using SweepEngine.Plots;
using SweepEngine.Plots.Reading;
using SweepEngine.Runs;
using SweepEngine.Storage;

namespace SweepEngine.Explorer.Points;

/// <summary>A study that is run as <c>sweep run</c> would, into a folder that lasts only until it has been read.</summary>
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

    /// <summary>The file of the study's first picture.</summary>
    public byte[] Picture()
    {
        var source = new Source(Stored, cancellation);
        return File.ReadAllBytes(
            Pictures.Draw(source, Pictures.Requests(source)[..1], folder.FullName, [], Notes.Add, cancellation)[0]);
    }

    public void Dispose() => folder.Delete(recursive: true);
}
