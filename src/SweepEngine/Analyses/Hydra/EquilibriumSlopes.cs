using SweepEngine.Analyses.Equilibria;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Hydra;

/// <summary>
/// Exact slopes of an equilibrium: the rates F stay at 0 as a parameter p moves, so J dx/dp = -dF/dp. Many slopes in food
/// webs are 0 by structure and come out as rounding of either sign, so each has an error bound, and is 0 within it.
/// </summary>
internal sealed class EquilibriumSlopes(EquilibriumKernels kernels, Slope[] slopes)
{
    /// <summary>The relative error allowed in each term of the equations, the state's own error included.</summary>
    private const double Rounding = 1e-13;

    private readonly Lazy<Pass> pass = new(() => Build(kernels, slopes));

    public Pass Pass => pass.Value;

    /// <summary>From the equilibrium in some columns to a column for each slope.</summary>
    public void Run(RowSet rows, Field[] state, Field[] values)
    {
        if (rows.Count > 0)
        {
            rows.Run(Pass, [.. rows.Sheet.Point, .. state], values);
        }
    }

    private static Pass Build(EquilibriumKernels kernels, Slope[] slopes)
    {
        var (study, dynamics, laws) = (kernels.Study, kernels.Dynamics, kernels.Laws);
        var (model, size) = (study.Model, dynamics.Size);
        var (rates, quantities) = dynamics.AtRest([.. slopes.Select(slope => model.Find(slope.Of)!)]);
        Cond IsAbsent(int i) => dynamics.PerCapita[i] is null ? false : Equal(model.States[i], 0);

        // A species that a case leaves out may be just able to invade, which must not make the matrix singular.
        var whole = Derivative.Jacobian(rates, model.States);
        var decay = ConservationLaws.FastDecay(whole);
        var jacobian = laws.WithoutNeutralDirections(
            Each(size, i => Each(size, j =>
                i == j && dynamics.CanBeOmitted[i] ? Select(IsAbsent(i), -decay, whole[i][i]) : whole[i][j])),
            decay);
        var jacobianSizes = Array.ConvertAll(jacobian, Magnitude.Of);
        Lu factors = new(jacobian), transposed = new(Each(size, i => Each(size, j => jacobian[j][i])));

        var results = new Dictionary<Slope, Sym>();
        foreach (var group in slopes.GroupBy(slope => model.Find(slope.Along)!))
        {
            // A start that is a formula of the parameter moves the conserved totals with it.
            var totals = laws.Totals(Derivative.Of(model.Starts, group.Key));
            var direct = Derivative.Of(rates, group.Key);
            var push = Each(size, i => direct[i] + decay * Sum(totals.Select((total, law) => laws.Weights[law][i] * total)));
            var pushSizes = Magnitude.Of(push);
            var solved = factors.Solve(push.Select(term => -term));
            var shift = Each(size, i => Select(IsAbsent(i), 0, solved[i]));
            var errors = Each(size, i => 2 * Abs(Dot(jacobian[i], shift) + push[i])
                + Rounding * (Dot(jacobianSizes[i], shift.Select(Abs)) + pushSizes[i]));
            Sym[] variables = [group.Key, .. model.States], speeds = [1, .. shift];
            foreach (var slope in group)
            {
                var quantity = quantities[Array.IndexOf(slopes, slope)];
                var value = Derivative.Along([quantity], variables, speeds)[0];

                // How much an error in each equation moves this quantity.
                var influence = transposed.Solve(Derivative.Jacobian([quantity], model.States)[0]);
                var bound = Dot(influence.Select(Abs), errors) + Rounding * OwnTerms(quantity, variables, speeds);
                var isKnown = IsFinite(value) & !dynamics.UsesRunningTotal(quantity);
                results[slope] = Select(isKnown, Select(Abs(value) <= bound, 0, value), double.NaN);
            }
        }

        var builder = new PassBuilder("slopes");
        var outputs = new PointInputs(builder, study).Bind([.. slopes.Select(slope => results[slope])]);
        return builder.Map(Graph.Substitute(outputs, [model.Time, .. model.States], [0, .. builder.Inputs(size)]));
    }

    private static Sym OwnTerms(Sym quantity, Sym[] variables, Sym[] speeds) =>
        Dot(Magnitude.Of(Derivative.Jacobian([quantity], variables)[0]), speeds.Select(Abs));
}
