using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels;

/// <summary>
/// A choice between two formulas for one smooth function, of which each is the more accurate somewhere. An orbit need
/// not locate it, and a Taylor series runs on across it.
/// </summary>
internal static class Seam
{
    /// <summary>As good as 0. Equal constants are merged, so only this value tells a seam from a knot.</summary>
    private const double Mark = 1.25e-300;

    /// <summary>The first formula where neither excess is above 0, and otherwise the second.</summary>
    public static Sym Between(Sym excess, Sym otherExcess, Sym first, Sym second)
    {
        var knot = SwitchFinder.Knot(Mark);
        return SymMath.Select(excess <= knot & otherExcess <= knot, first, second);
    }

    public static bool Is(Sym node) =>
        node is { Op: Op.Select, Operands: [{ Op: Op.And, Operands: [{ Operands: [_, { Value: Mark }] }, _] }, _, _] };
}
