using SweepEngine.Dynamics;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Slopes;

/// <summary>
/// Exact slopes of an equilibrium, by the implicit function theorem: the rates F stay at 0 as a parameter p moves, so
/// J dx/dp = -dF/dp. Many slopes in food webs are 0 by structure and come out as rounding of either sign, so each has
/// an error bound, and is 0 within it.
/// </summary>
internal sealed class ImplicitSlopes
{
    /// <summary>The relative error allowed in each term of the equations, the state's own error included.</summary>
    private const double Rounding = 1e-13;

    /// <summary>The residual of the linear system counts this many times over, since it is itself rounded.</summary>
    private const double ResidualMargin = 2;

    private readonly ModelDynamics dynamics;
    private readonly Field[] equilibrium;
    private readonly Slope[] slopes;
    private readonly Field[] results;
    private readonly LazyPass pass;

    /// <param name="dynamics">The model.</param>
    /// <param name="equilibrium">A column for each state.</param>
    /// <param name="slopes">Those wanted.</param>
    /// <param name="results">A column for each of them.</param>
    public ImplicitSlopes(ModelDynamics dynamics, Field[] equilibrium, Slope[] slopes, Field[] results)
    {
        this.dynamics = dynamics;
        this.equilibrium = equilibrium;
        this.slopes = slopes;
        this.results = results;
        pass = new LazyPass(Build);
    }

    public Pass Pass => pass.Pass;

    private Sym[] States => dynamics.Model.States;

    public void Run(RowSet rows) => pass.Run(rows);

    private SheetPass Build()
    {
        var builder = new PassBuilder("slopes");
        var formulas = new PointInputs(builder, dynamics.Study).Bind(Formulas());
        var sheet = new SheetPassBuilder(builder);
        Sym[] timeAndState = [0, .. sheet.Read(equilibrium)];
        sheet.Write(results, Graph.Substitute(formulas, [dynamics.Model.Time, .. States], timeAndState));
        return sheet.Map();
    }

    /// <summary>Each slope, in the model's own variables.</summary>
    private Sym[] Formulas()
    {
        var model = dynamics.Model;
        var size = dynamics.Size;
        var (rates, quantities) = dynamics.AtRest([.. slopes.Select(slope => model.Find(slope.Of)!)]);
        var wholeJacobian = Derivative.Jacobian(rates, States);
        var decay = ConservationLaws.FastDecay(wholeJacobian);
        var jacobian = Regularised(wholeJacobian, decay);
        var jacobianSizes = Array.ConvertAll(jacobian, Magnitude.Of);
        var factors = new Lu(jacobian);
        var transposed = new Lu(Each(size, i => Each(size, j => jacobian[j][i])));

        var formulas = new Sym[slopes.Length];
        foreach (var group in slopes.Index().GroupBy(slope => model.Find(slope.Item.Along)!))
        {
            var parameter = group.Key;
            var push = Push(rates, parameter, decay);
            var pushSizes = Magnitude.Of(push);
            var solved = factors.Solve(push.Select(term => -term));
            var shift = Each(size, i => Select(IsAbsent(i), 0, solved[i]));
            var errors = Each(size, i => ResidualMargin * Abs(Dot(jacobian[i], shift) + push[i])
                + Rounding * (Dot(jacobianSizes[i], shift.Select(Abs)) + pushSizes[i]));

            Sym[] variables = [parameter, .. States];
            Sym[] speeds = [1, .. shift];
            foreach (var (number, _) in group)
            {
                var quantity = quantities[number];
                var value = Derivative.Along([quantity], variables, speeds)[0];

                // The adjoint solution says how much an error in each equation moves this quantity.
                var adjoint = transposed.Solve(Derivative.Jacobian([quantity], States)[0]);
                var ownTerms = Dot(Magnitude.Of(Derivative.Jacobian([quantity], variables)[0]), speeds.Select(Abs));
                var bound = Dot(adjoint.Select(Abs), errors) + Rounding * ownTerms;
                var isKnown = IsFinite(value) & !dynamics.UsesRunningTotal(quantity);
                formulas[number] = Select(isKnown, Select(Abs(value) <= bound, 0, value), double.NaN);
            }
        }

        return formulas;
    }

    /// <summary>
    /// The Jacobian with decay in the directions that would make it singular: those of conserved sums, and of a species
    /// that a case leaves out and that may be just able to invade.
    /// </summary>
    private Sym[][] Regularised(Sym[][] jacobian, Sym decay)
    {
        Sym Entry(int i, int j) =>
            i == j && dynamics.CanBeOmitted[i] ? Select(IsAbsent(i), -decay, jacobian[i][i]) : jacobian[i][j];
        var size = dynamics.Size;
        return dynamics.Laws.WithoutNeutralDirections(Each(size, i => Each(size, j => Entry(i, j))), decay);
    }

    /// <summary>dF/dp. A start that is a formula of the parameter moves the conserved totals with it as well.</summary>
    private Sym[] Push(Sym[] rates, Sym parameter, Sym decay)
    {
        var laws = dynamics.Laws;
        var totals = laws.Totals(Derivative.Of(dynamics.Model.Starts, parameter));
        var direct = Derivative.Of(rates, parameter);
        Sym ThroughTotals(int state) => Sum(totals.Select((total, law) => laws.Weights[law][state] * total));
        return Each(dynamics.Size, state => direct[state] + decay * ThroughTotals(state));
    }

    private Cond IsAbsent(int state) => dynamics.PerCapita[state] is null ? false : Equal(States[state], 0);
}
