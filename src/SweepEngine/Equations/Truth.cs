using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Equations;

/// <summary>
/// A test that is true, false or, where it met a NaN, neither. A choice then gives NaN instead of hiding the failure.
/// </summary>
internal sealed record Truth(Cond Yes, Cond No)
{
    public static Truth Compare(Sym a, string symbol, Sym b) => symbol switch
    {
        "<" => new(a < b, a >= b),
        "<=" => new(a <= b, a > b),
        ">" => new(a > b, a <= b),
        ">=" => new(a >= b, a < b),
        "==" => new(Equal(a, b), a < b | a > b),
        _ => new(a < b | a > b, Equal(a, b)),
    };

    public Truth And(Truth other) => new(Yes & other.Yes, No | other.No);

    public Truth Or(Truth other) => new(Yes | other.Yes, No & other.No);

    public Sym Choose(Sym whenTrue, Sym whenFalse) => Select(Yes, whenTrue, Select(No, whenFalse, double.NaN));
}
