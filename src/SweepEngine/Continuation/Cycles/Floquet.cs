using System.Numerics;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// The multipliers of a cycle. Without forcing, the flow's own direction is taken out after every interval, which removes
/// the trivial 1 and the shear that would swamp the others on a long cycle. A lone multiplier is exact by Liouville's formula.
/// </summary>
internal sealed class Floquet(CycleEquations equations, Mesh mesh, double[] unknowns)
{
    /// <summary>A multiplier's logarithm is not known better than this.</summary>
    private const double Noise = 1e-8;

    /// <summary>The most that a mode may grow or turn in one stretch for the scheme to follow it to about 1e-8.</summary>
    private const double LongestStretch = 2;

    private const int MostStretches = 64;

    private readonly LogField field = equations.Field;
    private readonly Face face = equations.Field.Face;
    private readonly double[] coordinates = new double[equations.Field.Size];
    private readonly int trivial = equations.Slice.IsForced ? 0 : 1;
    private readonly double period = equations.Visit(mesh, unknowns);

    public Modes? Modes()
    {
        field.Evaluate(mesh.Start(unknowns, 0), 0);
        var (groups, isClosed) = (InvaderGroups.Of(face), true);
        var inner = field.Size - trivial > 1 ? new Transition(field.Size) : null;
        var outer = groups.ConvertAll(group => group.Length > 1 ? new Transition(group.Length) : null);
        var (traces, trace) = (new double[groups.Count], 0.0);
        for (var j = 0; j < mesh.Count; j++)
        {
            var stretches = inner is null ? 1 : Stretches(j);
            var duration = period * mesh.Length(j) / stretches;
            equations.Slice.Effort.Spend((stretches - 1) * field.Size * field.Size * 0.3);
            for (var at = 0; at < stretches * Scheme.Stages; at++)
            {
                var (stretch, stage) = Math.DivRem(at, Scheme.Stages);
                Evaluate(j, (stretch + Scheme.Radau.Nodes[stage + 1] * (1 - 1e-9)) / stretches);
                inner?.SetStage(stage, field.Jacobian, duration);
                for (var i = 0; i < field.Size; i++)
                {
                    trace += duration * Scheme.Radau.Weights[stage] * field.Jacobian[i * field.Size + i];
                }

                for (var g = 0; g < groups.Count; g++)
                {
                    traces[g] += duration * Scheme.Radau.Weights[stage] * face.Feeding(groups[g][0], groups[g][0]);
                    outer[g]?.SetStage(stage, InvaderGroups.Jacobian(face, groups[g]), duration);
                }

                if (stage == Scheme.Stages - 1)
                {
                    inner?.Advance();
                    inner?.Remove(trivial == 1 ? field.Rates : []);
                    outer.ForEach(transition => transition?.Advance());
                    isClosed &= face.IsClosed();
                }
            }
        }

        var values = inner is null ? (field.Size > trivial ? Lone(trace) : []) : inner.Multipliers()?[..^trivial];
        var invasions =
            groups.Select((group, g) => (outer[g] is { } carried ? carried.Multipliers() : Lone(traces[g])) is { } found
            ? new Invasion(InvaderGroups.Bits(group), found)
            : null).ToArray();
        return values is null || !isClosed || invasions.Contains(null) ? null : new Modes(values, invasions!, true, Noise);
    }

    private static Complex[]? Lone(double growth) => double.IsNaN(growth) ? null : [Math.Exp(Math.Min(growth, 690))];

    private void Evaluate(int interval, double place)
    {
        mesh.Within(unknowns, interval, place, coordinates);
        field.Evaluate(coordinates, period * mesh.Phase(interval, place));
    }

    /// <summary>The orbit can be smooth where its disturbances are not. Those that only decay fast need no care.</summary>
    private int Stretches(int interval)
    {
        Evaluate(interval, 0.5);
        var (duration, fastest) = (period * mesh.Length(interval), 0.0);
        if (duration * field.Jacobian.Largest() * field.Size > LongestStretch)
        {
            foreach (var value in Eigenvalues.Of([.. field.Jacobian], field.Size) ?? [])
            {
                fastest = value.Real * period < -20 ? fastest : Math.Max(fastest, value.Magnitude);
            }
        }

        return (int)Math.Clamp(Math.Ceiling(fastest * duration / LongestStretch), 1, MostStretches);
    }
}
