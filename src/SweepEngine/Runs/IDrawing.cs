using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>Starts on the pictures of a run that has all its points, but perhaps not yet its derived tables.</summary>
internal delegate IDrawing DrawPictures(StoredRun run, CancellationToken cancellation);

/// <summary>Pictures that have been started. Disposing stops whatever work on them is still going on.</summary>
internal interface IDrawing : IDisposable
{
    /// <summary>Writes them into an empty folder, once the derived tables are there.</summary>
    void Finish(string folder);
}
