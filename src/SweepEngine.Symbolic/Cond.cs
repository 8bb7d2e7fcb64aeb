namespace SweepEngine.Symbolic;

/// <summary>A truth value that is not known yet. Comparisons with NaN are false.</summary>
/// <remarks>A class, since the framework's generic code would be compiled anew in each run for a struct.</remarks>
internal sealed record Cond(Sym Node)
{
    public static readonly Cond True = new(new Sym(Op.True, [], 1));
    public static readonly Cond False = new(new Sym(Op.False, []));

    public static implicit operator Cond(bool value) => value ? True : False;

    public static Cond operator &(Cond a, Cond b) => new(Simplifier.Make(Op.And, a.Node, b.Node));

    public static Cond operator |(Cond a, Cond b) => new(Simplifier.Make(Op.Or, a.Node, b.Node));

    public static Cond operator !(Cond a) => new(Simplifier.Make(Op.Not, a.Node));

    public static Cond All(IEnumerable<Cond> conditions) => conditions.Aggregate(True, (a, b) => a & b);

    public static Cond Any(IEnumerable<Cond> conditions) => conditions.Aggregate(False, (a, b) => a | b);

    /// <summary>1 where true and 0 where false.</summary>
    public Sym ToNumber() => SymMath.Select(this, Sym.One, Sym.Zero);
}
