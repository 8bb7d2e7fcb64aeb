using SweepEngine.Kernels.Integration;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// One period of an orbit, to first order, in scaled coordinates. Those without weight have rows and columns of 0.
/// </summary>
internal sealed class Monodromy
{
    private readonly Track track;
    private readonly ShotFields shot;

    public Monodromy(Track track, AttractorKernels kernels, ShotFields shot)
    {
        (this.track, this.shot) = (track, shot);
        Gap = Scaled(i => track[shot.End[i]] - track.Coordinates[i]);
        Flow = Scaled(i => Select(track.IsForced, 0, track[kernels.Tangent.Slope[i]]));
    }

    /// <summary>The end minus the start.</summary>
    public Sym[] Gap { get; }

    /// <summary>The rates at the end; all 0 where forcing fixes the period.</summary>
    public Sym[] Flow { get; }

    public Sym Closure => MaxAbs(Gap);

    public Sym Speed => MaxAbs(Flow);

    /// <summary>By how much time the end has gone past the start, along the flow.</summary>
    public Sym Overshoot => Dot(Flow, Gap) / Dot(Flow, Flow);

    /// <summary>
    /// The logarithm of a factor that all responses may be divided by, so that strong contraction does not underflow.
    /// </summary>
    public Sym CommonLogScale =>
        Each(Gap.Length, k => Select(track.Metric[k] > 0, track[shot.LogScale[k]], double.NegativeInfinity)).Aggregate(Max);

    public NeutralDirections Neutral(bool alongFlowToo) =>
        new(alongFlowToo ? track.ConservedGradients().Append(Flow) : track.ConservedGradients());

    /// <summary>The matrix by rows, less the responses' neutral parts, whose multipliers then become 0.</summary>
    public Sym[][] Matrix(NeutralDirections neutral, Sym logDivisor)
    {
        var responses = Each(Gap.Length, k =>
        {
            var scale =
                Select(Equal(track[shot.StopReason[k]], StopReason.Arrived), Exp(track[shot.LogScale[k]] - logDivisor), double.NaN);
            return neutral.RemovedFrom(
                Scaled(to => Select(track.Metric[k] > 0, track[shot.Response[k][to]] * (scale / track.Metric[k]), 0)));
        });
        return Each(Gap.Length, to => Each(Gap.Length, k => responses[k][to]));
    }

    /// <summary>
    /// Newton's equations for a move of the start, at right angles to the flow, and then a change of the period.
    /// </summary>
    public Sym[][] Equations() =>
    [
        .. Matrix(Neutral(alongFlowToo: false), 0).Select((row, i) =>
            (Sym[])[.. row.Select((entry, j) => i == j ? entry - 1 : entry), Flow[i], -Gap[i]]),
        [.. Flow, Equal(Speed, 0).ToNumber(), 0],
    ];

    private Sym[] Scaled(Func<int, Sym> component) =>
        Each(shot.End.Length, i => Select(track.Metric[i] > 0, track.Metric[i] * component(i), 0));
}
