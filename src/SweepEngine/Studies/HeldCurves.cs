using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Studies;

/// <summary>
/// Finds curves through data that are written out as choices, as R's <c>approxfun</c> and NumPy's <c>interp</c> are
/// translated: <c>if(x &lt; first, level, if(x &gt; last, level, pieces))</c>. A curve of one piece is taken for a ramp
/// whose level ends are meant.
/// </summary>
internal static class HeldCurves
{
    public static IEnumerable<Curve> In(Sym[] formulas)
    {
        if (!Graph.Order(formulas).Exists(node => node.Op == Op.Select))
        {
            yield break;
        }

        // Each test spells the argument out again.
        foreach (var node in Graph.Order(Interner.Share(formulas)))
        {
            if (Choice.Of(node) is { Greater.IsConstant: true } outer
                && Choice.Of(outer.No) is { } inner
                && CurveOf(outer, inner) is { } curve)
            {
                yield return curve;
            }
        }
    }

    private static Curve? CurveOf(Choice outer, Choice inner)
    {
        // R's form asks whether x is below the last knot, and NumPy's whether it is above.
        var x = outer.Lesser;
        var asksIfBelow = inner.Lesser == x;
        var last = asksIfBelow ? inner.Greater : inner.Lesser;
        var pieces = Choice.Of(asksIfBelow ? inner.Yes : inner.No);
        var rest = Choice.Of(inner.No) is { } above && above.Greater == x ? above.Yes : inner.No;
        var beyond = asksIfBelow ? rest : inner.Yes;
        var hasKnots = (asksIfBelow || inner.Greater == x)
            && last.IsConstant
            && pieces is { Greater: { IsConstant: true, Value: var knot } }
            && pieces.Lesser == x
            && outer.Greater.Value < knot && knot < last.Value;
        return hasKnots && !Graph.Uses([outer.Yes, beyond], x) ? new Curve(x, outer.Greater.Value, last.Value) : null;
    }

    public sealed record Curve(Sym Argument, double First, double Last);

    /// <summary><c>if(Lesser &lt; Greater, Yes, No)</c>, which is compiled with a third branch for NaN.</summary>
    private sealed record Choice(Sym Lesser, Sym Greater, Sym Yes, Sym No)
    {
        public static Choice? Of(Sym node) => node.Op == Op.Select
            && node.Operands is [{ Op: Op.Less or Op.LessOrEqual } test, var yes, { Op: Op.Select } rest]
            && rest.Operands[2] is { IsConstant: true, Value: double.NaN }
                ? new(test.Operands[0], test.Operands[1], yes, rest.Operands[1])
                : null;
    }
}
