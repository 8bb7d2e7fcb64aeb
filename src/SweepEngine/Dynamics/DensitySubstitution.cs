using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Dynamics;

/// <summary>
/// Rewrites formulas of logarithms in terms of their densities, as exp(u + 2 v - w) becomes U V^2 / W. A state's
/// variable stands for its logarithm before, and for its density after.
/// </summary>
/// <param name="states">The variables.</param>
/// <param name="scales">For each, the natural logarithm of its base, or 0 to leave it alone.</param>
internal sealed class DensitySubstitution(Sym[] states, double[] scales)
{
    /// <summary>The rewritten nodes that still have one of <see cref="Written"/> in them.</summary>
    private readonly HashSet<Sym> withLogarithm = [];

    /// <summary>For each state, a variable that stands for it as it was written, where no power takes it in.</summary>
    public Sym[] Written { get; } = Each(states.Length, i => scales[i] == 0 ? states[i] : Sym.Variable("logarithm"));

    /// <summary>Whether each density has appeared as itself, and not only as its inverse or another power.</summary>
    public bool[] IsRead { get; } = new bool[states.Length];

    /// <summary>
    /// The natural logarithm of the base of exp(u) or of the likes of 10^u, and 0 for any other node.
    /// </summary>
    public static double ScaleOfPower(Sym node) => node switch
    {
        { Op: Op.Exp } => 1,
        { Op: Op.Pow, Operands: [{ IsConstant: true, Value: > 1 } basis, _] } => Math.Log(basis.Value),
        _ => 0,
    };

    public Sym[] Apply(Sym[] formulas) => Graph.Rewrite(formulas, (node, operands) =>
    {
        if (node.Op == Op.Variable && Array.IndexOf(states, node) is >= 0 and var state && scales[state] != 0)
        {
            withLogarithm.Add(Written[state]);
            return Written[state];
        }

        var isAffected = Array.Exists(operands, withLogarithm.Contains);
        if (isAffected && ScaleOfPower(node) is not 0 and var scale)
        {
            return Exponential(scale, operands[^1]);
        }

        var rebuilt = node.With(operands);
        if (isAffected)
        {
            withLogarithm.Add(rebuilt);
        }

        return rebuilt;
    });

    /// <summary>exp(weight * exponent), with each term that is a logarithm made a factor.</summary>
    private Sym Exponential(Sym weight, Sym exponent)
    {
        if (!withLogarithm.Contains(exponent))
        {
            return Exp(weight * exponent);
        }

        if (exponent.Op == Op.Variable && Array.IndexOf(Written, exponent) is >= 0 and var state)
        {
            var power = weight / scales[state];
            IsRead[state] |= power.Is(1);
            var isInverse = power is { IsConstant: true, Value: < 0 };
            return isInverse ? 1 / Pow(states[state], -power) : Pow(states[state], power);
        }

        var first = exponent.Operands[0];
        var last = exponent.Operands[^1];
        return exponent.Op switch
        {
            Op.Add => Exponential(weight, first) * Exponential(weight, last),
            Op.Subtract => Exponential(weight, first) * Exponential(-weight, last),
            Op.Negate => Exponential(-weight, first),
            Op.Multiply when !withLogarithm.Contains(first) => Exponential(weight * first, last),
            Op.Multiply when !withLogarithm.Contains(last) => Exponential(weight * last, first),
            Op.Divide when !withLogarithm.Contains(last) => Exponential(weight / last, first),
            _ => Exp(weight * exponent),
        };
    }
}
