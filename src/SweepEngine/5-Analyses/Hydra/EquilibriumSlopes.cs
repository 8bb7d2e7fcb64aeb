using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Hydra;

/// <summary>
/// Exact slopes of an equilibrium: the rates F stay at 0 as a parameter p moves, so J dx/dp = -dF/dp. Many slopes in food
/// webs are 0 by structure and come out as rounding of either sign, so each has an error bound, and is 0 within it.
/// </summary>
internal sealed class EquilibriumSlopes
{
    /// <summary>The relative error allowed in each term of the equations, the state's own error included.</summary>
    private const double Rounding = 1e-13;

    private readonly Lazy<Pass> pass;

    public EquilibriumSlopes(StudyDefinition study, Slope[] slopes, Community community, ConservationLaws laws) =>
        pass = new Lazy<Pass>(() => Build(study, slopes, community, laws));

    public Pass Pass => pass.Value;

    /// <summary>A column for each slope, null outside the given rows.</summary>
    public double[][] Run(PointBatch batch, double[][] state, Rows rows, IPassRunner runner)
    {
        var slopes = Each(Pass.Outputs.Length, _ => GC.AllocateUninitializedArray<double>(batch.Count));
        Array.ForEach(slopes, column => Array.Fill(column, double.NaN));
        if (rows.Count > 0)
        {
            runner.Run(Pass, [.. batch.Columns, .. state], slopes, rows);
        }

        return slopes;
    }

    private static Pass Build(StudyDefinition study, Slope[] slopes, Community community, ConservationLaws laws)
    {
        var (model, size) = (study.Model, community.Size);
        var jacobian = laws.WithoutNeutralDirections(Derivative.Jacobian(model.Rates, model.States));
        var jacobianSizes = Array.ConvertAll(jacobian, Magnitude.Of);
        Lu factors = new(jacobian), transposed = new(Each(size, i => Each(size, j => jacobian[j][i])));

        var results = new Dictionary<Slope, Sym>();
        foreach (var group in slopes.GroupBy(slope => model.Find(slope.Along)!))
        {
            var push = Derivative.Of(model.Rates, group.Key);
            var pushSizes = Magnitude.Of(push);
            var solved = factors.Solve(push.Select(term => -term));
            var shift = Each(size, i =>
                community.PerCapita[i] is null ? solved[i] : Select(Equal(model.States[i], 0), 0, solved[i]));
            var errors = Each(size, i => 2 * Abs(Dot(jacobian[i], shift) + push[i])
                + Rounding * (Dot(jacobianSizes[i], shift.Select(Abs)) + pushSizes[i]));
            Sym[] variables = [group.Key, .. model.States], speeds = [1, .. shift];
            foreach (var slope in group)
            {
                var quantity = model.Find(slope.Of)!;
                var value = Derivative.Along([quantity], variables, speeds)[0];

                // How much an error in each equation moves this quantity.
                var influence = transposed.Solve(Derivative.Jacobian([quantity], model.States)[0]);
                var bound = Dot(influence.Select(Abs), errors) + Rounding * OwnTerms(quantity, variables, speeds);
                results[slope] = Select(IsFinite(value), Select(Abs(value) <= bound, 0, value), double.NaN);
            }
        }

        var builder = new PassBuilder("slopes");
        var outputs = new PointInputs(builder, study).Bind([.. slopes.Select(slope => results[slope])]);
        return builder.Map(Graph.Substitute(outputs, [model.Time, .. model.States], [0, .. builder.Inputs(size)]));
    }

    private static Sym OwnTerms(Sym quantity, Sym[] variables, Sym[] speeds) =>
        Dot(Magnitude.Of(Derivative.Jacobian([quantity], variables)[0]), speeds.Select(Abs));
}
