namespace SweepEngine.Symbolic;

/// <summary>
/// Creates nodes, folding constants and identities on the way. No rule changes the rounding of a finite result. The
/// one liberty is that 0 times anything is 0, which is what removes the zeros of a Jacobian.
/// </summary>
internal static class Simplifier
{
    /// <summary>Each product adds a rounding, so higher powers are left to pow.</summary>
    private const int HighestPowerByProducts = 6;

    public static Sym Make(Op op, params Sym[] operands) =>
        Fold(op, operands) ?? Identity(op, operands) ?? new Sym(op, operands);

    public static Sym Rarely(Routine routine, Sym[] operands) => operands[0].Op switch
    {
        Op.False => operands[2],
        Op.True => Graph.Substitute(routine.Result, new Dictionary<Sym, Sym> { [routine.Argument] = operands[1] }),
        _ => new Sym(Op.Rarely, operands, payload: routine),
    };

    private static Sym? Fold(Op op, Sym[] operands)
    {
        var isFixedValue = false;
        foreach (var operand in operands)
        {
            isFixedValue |= operand.IsFixedValue;
            if (operand.Op is not (Op.Constant or Op.True or Op.False))
            {
                return null;
            }
        }

        var second = operands[Math.Min(1, operands.Length - 1)];
        var value = Arithmetic.Apply(op, operands[0].Value, second.Value, operands[^1].Value);
        if (op is >= Op.Less and <= Op.Not)
        {
            return ((Cond)(value != 0)).Node;
        }

        return isFixedValue ? Sym.FixedValue(value) : value;
    }

    private static Sym? Identity(Op op, Sym[] operands)
    {
        var a = operands[0];
        var b = operands[Math.Min(1, operands.Length - 1)];
        var c = operands[^1];
        return op switch
        {
            Op.Add when a.IsZero => b,
            Op.Add or Op.Subtract when b.IsZero => a,
            Op.Add when b.Op == Op.Negate => a - b.Operands[0],
            Op.Add when a.Op == Op.Negate => b - a.Operands[0],
            Op.Subtract when a.IsZero => -b,
            Op.Subtract when b.Op == Op.Negate => a + b.Operands[0],
            Op.Multiply when a.IsZero || b.IsZero => Sym.Zero,
            Op.Multiply when a.Is(1) => b,
            Op.Multiply when a.Is(-1) => -b,
            Op.Multiply or Op.Divide when b.Is(1) => a,
            Op.Multiply or Op.Divide when b.Is(-1) => -a,
            Op.Divide when a.IsZero => Sym.Zero,
            Op.MultiplyAdd when a.IsZero || b.IsZero || c.IsZero || IsUnit(a) || IsUnit(b) => a * b + c,
            Op.Negate when a.Op == Op.Negate => a.Operands[0],
            Op.Abs when a.Op == Op.Abs => a,
            Op.Abs when a.Op == Op.Negate => SymMath.Abs(a.Operands[0]),
            Op.Min or Op.Max when a == b => a,
            Op.Pow when b.IsConstant => LiteralPower(a, b.Value),
            Op.Lookup or Op.Rank when b.IsConstant => Arithmetic.Apply(op, a.Value, b.Value, 0),
            Op.Not when a.Op == Op.Not => a.Operands[0],
            Op.And when a.Op == Op.True || b.Op == Op.False || a == b => b,
            Op.And when b.Op == Op.True || a.Op == Op.False => a,
            Op.Or when a.Op == Op.False || b.Op == Op.True || a == b => b,
            Op.Or when b.Op == Op.False || a.Op == Op.True => a,
            Op.Select when a.Op == Op.True || b == c || SameConstant(b, c) => b,
            Op.Select when a.Op == Op.False => c,
            Op.Select when a.Op == Op.Not => Make(Op.Select, a.Operands[0], c, b),
            _ => null,
        };
    }

    private static bool IsUnit(Sym x) => x.Is(1) || x.Is(-1);

    private static bool SameConstant(Sym a, Sym b) =>
        a.IsConstant && b.IsConstant
        && BitConverter.DoubleToInt64Bits(a.Value) == BitConverter.DoubleToInt64Bits(b.Value);

    /// <summary>Small whole powers as products, which stay within a few ulp and cost far less than pow.</summary>
    private static Sym? LiteralPower(Sym x, double exponent)
    {
        if (exponent != Math.Floor(exponent) || exponent is < -1 or > HighestPowerByProducts)
        {
            return null;
        }

        if (exponent <= 1)
        {
            return exponent switch
            {
                1 => x,
                0 => Sym.One,
                _ => 1 / x,
            };
        }

        var half = LiteralPower(x, Math.Floor(exponent / 2))!;
        return exponent % 2 == 0 ? half * half : half * half * x;
    }
}
