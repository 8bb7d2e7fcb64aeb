using System.Runtime.CompilerServices;
using SweepEngine.Plots;
using SweepEngine.Runs;
using SweepEngine.Storage;

namespace SweepEngine.Cli;

/// <summary>The calls into the plotting library, kept apart so that a run without pictures never loads it.</summary>
internal static class Drawing
{
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static IDrawing Start(StoredRun run, Action<string> warn, CancellationToken cancellation) =>
        new RunDrawing(run, warn, cancellation);

    public static void Draw(StoredRun run, string folder, Action<string> warn, CancellationToken cancellation) =>
        Pictures.Draw(run, folder, warn, cancellation);
}
