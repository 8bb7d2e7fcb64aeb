using System.Numerics;
using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// The Floquet multipliers of a cycle: the eigenvalues of the monodromy matrix, which is found by integrating the
/// variational equation once round. Without forcing, the flow's direction is projected out after every substep. That
/// removes the trivial multiplier 1, and the shear that would swamp the others on a long cycle. Where only one
/// multiplier is left, it is exp ∫ trace dt by Liouville's formula, and no matrix is needed.
/// </summary>
internal sealed class FloquetMultipliers(CycleEquations equations, Mesh mesh, double[] unknowns)
{
    private const int Stages = CollocationScheme.Stages;

    /// <summary>A multiplier's logarithm is not known better than this.</summary>
    private const double Noise = 1e-8;

    /// <summary>
    /// The most that a mode may grow or turn in a substep for the scheme to follow it to that accuracy.
    /// </summary>
    private const double LongestSubstep = 2;

    /// <summary>
    /// Bounds the work of an interval. A mode that needs more has a multiplier far from the unit circle.
    /// </summary>
    private const int MostSubsteps = 64;

    /// <summary>
    /// A mode whose logarithm falls by more in a period vanishes anyway, and need not be followed closely.
    /// </summary>
    private const double NegligibleDecay = -20;

    /// <summary>A multiplier's logarithm is cut off here, just short of overflow.</summary>
    private const double LargestLogarithm = 690;

    /// <summary>The work of an extra substep in microseconds, for each entry of the Jacobian.</summary>
    private const double SubstepCost = 0.3;

    private readonly LogVectorField field = equations.VectorField;
    private readonly Face face = equations.Face;
    private readonly double[] coordinates = new double[equations.Face.Size];
    private readonly int trivialMultipliers = equations.Slice.IsForced ? 0 : 1;
    private readonly double period = equations.Prepare(mesh, unknowns);

    /// <summary>Null if a multiplier has no value, or the absent species do not stay absent.</summary>
    public StabilitySpectrum? Spectrum()
    {
        field.Evaluate(mesh.Start(unknowns, 0), 0);
        var groups = InvaderGroups.Of(face);
        var residents = new VariationalBlock(field.Size, trivialMultipliers);
        var invaders = groups.ConvertAll(group => new VariationalBlock(group.Length, trivial: 0));
        var invaderJacobians = groups.ConvertAll(group => new double[group.Length * group.Length]);
        var isInvariant = true;
        for (var interval = 0; interval < mesh.Count; interval++)
        {
            var substeps = residents.Matrix is null ? 1 : Substeps(interval);
            var duration = period * mesh.Length(interval) / substeps;
            equations.Slice.Work.Spend((substeps - 1) * field.Size * field.Size * SubstepCost);
            for (var substep = 0; substep < substeps; substep++)
            {
                for (var stage = 0; stage < Stages; stage++)
                {
                    var place = CollocationScheme.Radau.Nodes[stage + 1] * (1 - Mesh.JustInside);
                    Evaluate(interval, (substep + place) / substeps);
                    residents.SetStage(stage, field.Jacobian, duration);
                    for (var g = 0; g < groups.Count; g++)
                    {
                        InvaderGroups.WriteJacobian(face, groups[g], invaderJacobians[g]);
                        invaders[g].SetStage(stage, invaderJacobians[g], duration);
                    }
                }

                // The last stage is the substep's end, so the rates are now those of that place.
                residents.Matrix?.Advance();
                if (trivialMultipliers > 0)
                {
                    residents.Matrix?.ProjectOut(field.Rates);
                }

                invaders.ForEach(block => block.Matrix?.Advance());
                isInvariant &= face.IsInvariant();
            }
        }

        var absent = new InvaderSpectrum[groups.Count];
        for (var g = 0; g < groups.Count; g++)
        {
            if (invaders[g].Multipliers() is not { } values)
            {
                return null;
            }

            absent[g] = new InvaderSpectrum(StateSet.Of(groups[g]), values);
        }

        return isInvariant && residents.Multipliers() is { } resident
            ? new StabilitySpectrum(resident, absent, areMultipliers: true, Noise)
            : null;
    }

    private void Evaluate(int interval, double place)
    {
        mesh.Within(unknowns, interval, place, coordinates);
        field.Evaluate(coordinates, period * mesh.Phase(interval, place));
    }

    /// <summary>The mesh suits the orbit, which can be smooth where its disturbances are not.</summary>
    private int Substeps(int interval)
    {
        Evaluate(interval, 0.5);
        var duration = period * mesh.Length(interval);
        var fastest = 0.0;

        // The norm bounds the eigenvalues, and saves finding them in most intervals.
        if (duration * field.Jacobian.MaxNorm() * field.Size > LongestSubstep)
        {
            foreach (var value in Eigenvalues.Of([.. field.Jacobian], field.Size) ?? [])
            {
                fastest = value.Real * period < NegligibleDecay ? fastest : Math.Max(fastest, value.Magnitude);
            }
        }

        return (int)Math.Clamp(Math.Ceiling(fastest * duration / LongestSubstep), 1, MostSubsteps);
    }

    /// <summary>The variational equation of the residents, or of one group of invaders.</summary>
    /// <param name="size">Its number of states.</param>
    /// <param name="trivial">How many of its multipliers are projected out.</param>
    private sealed class VariationalBlock(int size, int trivial)
    {
        private double traceIntegral;

        /// <summary>Null where Liouville's formula will do.</summary>
        public FundamentalMatrix? Matrix { get; } = size - trivial > 1 ? new FundamentalMatrix(size) : null;

        public void SetStage(int stage, double[] jacobian, double duration)
        {
            Matrix?.SetStage(stage, jacobian, duration);
            for (var i = 0; i < size; i++)
            {
                traceIntegral += duration * CollocationScheme.Radau.Weights[stage] * jacobian[i * size + i];
            }
        }

        public Complex[]? Multipliers()
        {
            if (Matrix is not null)
            {
                // A direction that was projected out has the eigenvalue 0, which comes last.
                return Matrix.EigenvaluesByModulus()?[..^trivial];
            }

            if (size <= trivial)
            {
                return [];
            }

            return double.IsNaN(traceIntegral) ? null : [Math.Exp(Math.Min(traceIntegral, LargestLogarithm))];
        }
    }
}
