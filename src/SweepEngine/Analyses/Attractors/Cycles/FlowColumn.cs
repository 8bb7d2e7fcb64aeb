using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors.Cycles;

/// <summary>
/// The monodromy matrix of an autonomous flow takes the rates at the start to those at the end. So one of its columns
/// follows from the others, and needs no integration.
/// </summary>
internal static class FlowColumn
{
    /// <summary>With more, one column saves too little to repay the further code.</summary>
    private const int MostStates = 8;

    /// <summary>Whether orbits follow the rates as they are written, to a known tolerance.</summary>
    public static bool Suits(AttractorKernels kernels) =>
        kernels.Size <= MostStates
        && kernels.Dynamics is { DependsOnTime: false, RatesMayJump: false, Model.Events: [] }
        && kernels.Solvers.Full.Options is { FixedStep: null, ExtinctBelow: null };

    /// <summary>
    /// Notes and gives the column to leave out: that of the fastest coordinate, which magnifies no error of the others.
    /// It is -1 where the flow is not clear of the solver's error: on a stiff model's slow manifold, or in single
    /// precision.
    /// </summary>
    public static Sym Choose(OrbitHistory history, PointInputs point, AttractorKernels kernels, ShootingFields fields)
    {
        var options = kernels.Solvers.Full.Options;
        var system = kernels.Dynamics.At(point);
        var transform = new LogTransform(system, options.UsesLogarithms, history[kernels.Orbit.Units]);
        var rates = transform.Rates(0, history.Coordinates);
        var flow = history.Scaled(i => rates[i]);
        var speed = MaxAbs(flow);

        // An error in a coordinate shows in its rate, magnified by how fast it decays.
        Sym Decay(int i) => Abs(Derivative.Of([rates[i]], history.Coordinates[i])[0]);
        var error = options.Rtol * (Sum(Each(rates.Length, Decay)) + 1 / history[kernels.Result.Period]);
        var isInDouble = kernels.Solvers.UsesSingle ? history.Pass.Is(kernels.Orbit.NeedsDouble) : true;
        var isClear = isInDouble & speed > Thresholds.Cycles.ClearFlow * error & history.Dimensions > 1;
        Sym column = -1;
        foreach (var (i, rate) in flow.Index())
        {
            column = Select(isClear & Equal(Abs(rate), speed), i, column);
        }

        history.Pass.Write(fields.KnownColumn, column);
        history.Pass.Write(fields.StartFlow, flow);
        return column;
    }

    /// <summary>The columns of a matrix that takes one flow to the other, with the known one filled in.</summary>
    public static Sym[][] Completed(Sym[][] columns, Sym known, Sym[] startFlow, Sym[] endFlow)
    {
        var size = columns.Length;
        Sym FromOthers(int row) => Sum(Each(size, k => Select(Equal(known, k), 0, startFlow[k] * columns[k][row])));
        var inverse = 1 / Sum(Each(size, k => Select(Equal(known, k), startFlow[k], 0)));
        var column = Each(size, row => (endFlow[row] - FromOthers(row)) * inverse);
        return Each(size, k => Each(size, row => Select(Equal(known, k), column[row], columns[k][row])));
    }
}
