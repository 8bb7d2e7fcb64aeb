using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Tells where single precision cannot follow an orbit: a state leaves the range in which it has all its digits, or a
/// rate suffers so much cancellation that its rounding exceeds the error allowed in a step.
/// </summary>
internal sealed class RoundingCheck
{
    /// <summary>Leaves room for a state's product with its rate above the smallest normal float, 1e-38.</summary>
    private const double SmallestState = 1e-30;

    /// <summary>Within the range of <see cref="Op.BoundedExp"/> in single precision.</summary>
    private const double LargestLogarithm = 69;

    /// <summary>
    /// Rounding may reach this share of a state in one step, however tight the tolerance. The estimate is a bound, in
    /// which all roundings add up, and ordinary models exceed 1e-6 by it on their longest steps.
    /// </summary>
    private const double TightestRounding = 1e-5;

    /// <summary>A divisor above this owes nothing to a species that is below <see cref="SmallestState"/>.</summary>
    private const double SmallestDivisor = 1e-10;

    private readonly SheetPassBuilder pass;
    private readonly LogTransform transform;
    private readonly OdeSystem system;
    private readonly SolverOptions options;

    /// <summary>
    /// The largest size so far of each state that can change sign, against which its error is measured.
    /// </summary>
    private readonly LoopVariable?[] largest;

    public RoundingCheck(SheetPassBuilder pass, LogTransform transform, SolverOptions options)
    {
        this.pass = pass;
        this.transform = transform;
        this.options = options;
        system = transform.System;
        largest = Each(system.Size, i =>
            system.IsSpecies[i] || transform.IsLogarithmic[i] ? null : pass.Keep(Field.Scratch()));
    }

    public Cond Fails(Sym time, Sym[] coordinates, Sym stepSize) =>
        IsOutOfRange(coordinates, false) | Cancels(time, coordinates, stepSize);

    /// <summary>Notes a place that the orbit has reached.</summary>
    public void Remember(Cond when, Sym[] coordinates)
    {
        foreach (var (i, size) in largest.Index())
        {
            size?.SetWhen(when, Max(Abs(coordinates[i]), size));
        }
    }

    /// <param name="coordinates">A place on the orbit.</param>
    /// <param name="mayUnderflow">Whether a species that is held as a logarithm may be as small as it likes.</param>
    public Cond IsOutOfRange(Sym[] coordinates, Cond mayUnderflow) => Cond.Any(Each(system.Size, i =>
    {
        if (!transform.IsLogarithmic[i])
        {
            var size = Abs(coordinates[i]);
            return options.Atol is null ? size < SmallestState & size > 0 : false;
        }

        var smallest = Max(Log(SmallestState / Abs(transform.Units[i])), -LargestLogarithm);
        var underflows = !mayUnderflow & coordinates[i] < smallest;
        return !transform.IsAbsent(i) & (underflows | coordinates[i] > LargestLogarithm);
    }));

    /// <summary>Whether the rounding of the rates at a place, over a step, exceeds the error allowed.</summary>
    public Cond Cancels(Sym time, Sym[] coordinates, Sym stepSize)
    {
        var terms = transform.Express(Magnitude.Of(transform.OwnRates(system)))(time, coordinates);
        var allowed = Math.Max(options.Rtol, TightestRounding);
        var roundingPerTerm = stepSize * (pass.Precision.Epsilon / 2 / allowed);
        return Cond.Any(Each(system.Size, i =>
        {
            var rounding = roundingPerTerm * terms[i];
            if (transform.IsLogarithmic[i])
            {
                return !transform.IsAbsent(i) & rounding > 1;
            }

            // A state that is exactly 0, as at its start, has no size to measure against yet.
            var size = Abs(coordinates[i]);
            var scale = largest[i] is { } earlier ? Max(size, earlier) : size;
            return rounding > scale + (options.Atol ?? 0) / options.Rtol & size > 0;
        }));
    }

    /// <summary>
    /// Whether it makes no difference to some expressions how small a very small species is. It does make one in a
    /// ratio of rare species, or under a root or a logarithm, so none of those may be near its singularity.
    /// </summary>
    public Cond IgnoresRareSpecies(Sym[] expressions, Sym time, Sym[] coordinates)
    {
        var onSpecies = Graph.Dependents(expressions, system.States.Where((_, i) => transform.IsLogarithmic[i]));
        Sym[] singular = [.. Graph.Order(expressions).Select(SingularOperand).OfType<Sym>().Where(onSpecies.Contains)];
        return Cond.All(transform.Express(singular)(time, coordinates).Select(value => Abs(value) > SmallestDivisor));
    }

    /// <summary>The operand at whose 0 an operation or its derivative is infinite, if there is one.</summary>
    private static Sym? SingularOperand(Sym node) => node.Op switch
    {
        Op.Divide => node.Operands[1],
        Op.Sqrt or Op.Pow or Op.Log or Op.Log10 => node.Operands[0],
        _ => null,
    };
}
