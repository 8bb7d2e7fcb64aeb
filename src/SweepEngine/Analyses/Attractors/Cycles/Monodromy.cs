using SweepEngine.Kernels.Integration;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors.Cycles;

/// <summary>
/// One period of an orbit to first order, in scaled coordinates: its gap, and the monodromy matrix, whose eigenvalues
/// are the Floquet multipliers. Coordinates without weight have rows and columns of 0.
/// </summary>
internal sealed class Monodromy
{
    private readonly OrbitHistory history;
    private readonly ShootingFields fields;
    private readonly bool mayLackColumn;

    public Monodromy(OrbitHistory history, AttractorKernels kernels, ShootingFields fields)
    {
        this.history = history;
        this.fields = fields;
        mayLackColumn = FlowColumn.Suits(kernels);
        Gap = history.Scaled(i => history[fields.End[i]] - history.Coordinates[i]);
        Flow = history.Scaled(i => Select(history.IsForced, 0, history[kernels.Tangent.Slope[i]]));
    }

    /// <summary>The end minus the start.</summary>
    public Sym[] Gap { get; }

    /// <summary>The rates at the end; all 0 where forcing fixes the period.</summary>
    public Sym[] Flow { get; }

    public Sym GapSize => MaxAbs(Gap);

    public Sym Speed => MaxAbs(Flow);

    /// <summary>By how much time the end has gone past the start, along the flow.</summary>
    public Sym Overshoot => Dot(Flow, Gap) / Dot(Flow, Flow);

    /// <summary>
    /// The logarithm of a factor that the whole matrix may be divided by, so that strong contraction does not
    /// underflow.
    /// </summary>
    public Sym CommonLogScale => Each(Gap.Length, k =>
        Select(history.Metric[k] > 0, history[fields.LogScale[k]], double.NegativeInfinity)).Aggregate(Max);

    /// <summary>The logarithm of the largest Floquet multiplier's modulus.</summary>
    /// <param name="radius">The spectral radius of the matrix, divided as <see cref="CommonLogScale"/> says.</param>
    public Sym LogMultiplier(Sym radius) => Log(radius + Thresholds.LeastMultiplier) + CommonLogScale;

    public NeutralDirections Neutral(bool alongFlowToo) =>
        new(alongFlowToo ? history.ConservedGradients().Append(Flow) : history.ConservedGradients());

    /// <summary>The matrix by rows, less its columns' neutral parts, whose multipliers then become 0.</summary>
    public Sym[][] Matrix(NeutralDirections neutral, Sym logDivisor)
    {
        Sym[] Column(int k)
        {
            var hasArrived = Equal(history[fields.StopReason[k]], StopReason.Arrived);
            var scale = Select(hasArrived, Exp(history[fields.LogScale[k]] - logDivisor), double.NaN);
            var weight = history.Metric[k];
            Sym Entry(int row) => Select(weight > 0, history[fields.Response[k][row]] * (scale / weight), 0);
            return history.Scaled(Entry);
        }

        var columns = Each(Gap.Length, Column);
        if (mayLackColumn)
        {
            var endFlow = Array.ConvertAll(Flow, rate => rate * Exp(-logDivisor));
            columns = FlowColumn.Completed(columns, history[fields.KnownColumn], history[fields.StartFlow], endFlow);
        }

        columns = Array.ConvertAll(columns, neutral.RemovedFrom);
        return Each(Gap.Length, row => Each(Gap.Length, k => columns[k][row]));
    }

    /// <summary>
    /// Newton's equations, each with its right side last, for a move dx of the start and a change dT of the period:
    /// (M - I) dx + f dT = -gap, and the phase condition f . dx = 0. Under forcing the latter becomes dT = 0.
    /// </summary>
    public Sym[][] Equations()
    {
        var matrix = Matrix(Neutral(alongFlowToo: false), 0);
        Sym[] Closing(int i) => [.. matrix[i].Select((entry, j) => i == j ? entry - 1 : entry), Flow[i], -Gap[i]];
        Sym[] phase = [.. Flow, Equal(Speed, 0).ToNumber(), 0];
        return [.. Each(matrix.Length, Closing), phase];
    }
}
