using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Sheets;

/// <summary>A pass that is built when some row first needs it. Most studies never reach most of an analysis.</summary>
internal sealed class LazyPass(Func<SheetPass> build)
{
    private readonly Lazy<SheetPass> built = new(build);

    public Pass Pass => built.Value.Pass;

    public void Run(RowSet rows)
    {
        // Only building the pass is worth waiting for a device's count.
        if (built.IsValueCreated ? rows.MayHaveAny : rows.Count > 0)
        {
            built.Value.Run(rows);
        }
    }
}
