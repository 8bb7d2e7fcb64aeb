using SweepEngine.Plots;
using SweepEngine.Storage;

namespace SweepEngine.Cli;

/// <summary>The one call into the plotting library, kept apart so that a run without pictures never loads it.</summary>
internal static class Drawing
{
    public static void Draw(StoredRun run, string folder, Action<string> warn, CancellationToken cancellation) =>
        Pictures.Draw(run, folder, warn, cancellation);
}
