using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Closes orbits by Newton's method, on a sheet with a row for each attempt.</summary>
internal sealed class Shooting
{
    /// <summary>Enough turns of the linearised orbit for all but the neutral part of a gap to die away.</summary>
    private const int TurnsToForget = 1000;

    private readonly AttractorKernels kernels;
    private readonly Field isDirection = new();
    private readonly Field isFirstDirection = new();
    private readonly Integrator shoot;
    private readonly Integrator shootStrictly;
    private readonly Integrator strict;
    private readonly LazyPass aim;
    private readonly LazyPass correct;
    private readonly LazyPass confirm;
    private readonly Lazy<Spectrum> multipliers;

    public Shooting(AttractorKernels kernels)
    {
        this.kernels = kernels;
        Fields = new ShotFields(kernels.Size);
        IStepObserver[] Perturbed(IntegrationLoop loop) => [kernels.Bounds(loop), kernels.Perturbation(loop)];
        shoot = kernels.Integrator(kernels.Orbits, "shoot", Perturbed);
        var strictOrbits = kernels.Strict();
        shootStrictly = kernels.Integrator(strictOrbits, "strict_shoot", Perturbed);
        strict = kernels.Integrator(strictOrbits, "strict", _ => []);
        aim = kernels.Decision("aim", Aim);
        multipliers = new(() =>
        {
            var pass = new SheetPassBuilder("monodromy");
            var turn = new Monodromy(new Track(pass, kernels), kernels, Fields);
            return new Spectrum(pass, turn.Matrix(turn.Neutral(alongFlowToo: true), turn.CommonLogScale), name => new(name));
        });
        correct = kernels.Register(() => new Shot(NewTrack("correct"), kernels, Fields, multipliers.Value.Radius).Build());
        confirm = kernels.Register(() => Confirm(NewTrack("confirm")));
    }

    public ShotFields Fields { get; }

    public IEnumerable<Pass> Passes => multipliers.Value.Passes;

    public void Run(Sheet shots) => shots.All.Iterate(open =>
    {
        Fire(open);
        multipliers.Value.Run(open);
        correct.Run(open);
        kernels.KeepTotals?.Run(open);
        using var neutral = open.WhereIs(Fields.Result, ShotResult.Neutral);
        Confirm(neutral);
        return open.WhereIs(Fields.Result, ShotResult.Open);
    });

    private Track NewTrack(string name) => new(new SheetPassBuilder(name), kernels);

    /// <summary>Integrates each shot over its period, with one row for each direction of perturbation.</summary>
    private void Fire(RowSet shots)
    {
        var (tangent, recurrence) = (kernels.Tangent, kernels.Recurrence);
        using var trial = shots.Spread(kernels.Size, [.. kernels.Position, kernels.Result.Period, Fields.IsStrict]);
        aim.Run(trial.All);
        var directions = trial.All.Where(isDirection);
        var usual = directions.WhereNot(Fields.IsStrict);
        shoot.Run(usual);
        if (usual.Count < directions.Count)
        {
            shootStrictly.Run(directions.Where(Fields.IsStrict));
        }

        shots.Collect(trial, [.. tangent.Vector, tangent.LogScale, kernels.Orbit.StopReason],
            k => [.. Fields.Response[k], Fields.LogScale[k], Fields.StopReason[k]]);
        Field[] common = [.. tangent.Slope, .. recurrence.Lowest, .. recurrence.Highest];
        trial.All.Where(isFirstDirection).Return([.. kernels.Orbit.Coordinates, .. common], [.. Fields.End, .. common]);
    }

    private void Aim(Track track)
    {
        var pass = track.Pass;
        Cond IsOwn(int i) => Equal(track[Sheet.CopyNumber], i);
        var own = Cond.Any(Each(kernels.Size, i => IsOwn(i) & track.Metric[i] > 0));
        pass.Write(kernels.Tangent.Vector, Each(kernels.Size, i => IsOwn(i).ToNumber()));
        pass.Write(isDirection, own);
        pass.Write(isFirstDirection, own & !Cond.Any(Each(kernels.Size, i => track[Sheet.CopyNumber] > i & track.Metric[i] > 0)));
        pass.Write(kernels.Orbit.Until, track[kernels.Orbit.Time] + track[kernels.Result.Period]);
        pass.Write(kernels.Recurrence.Lowest, track.Coordinates);
        pass.Write(kernels.Recurrence.Highest, track.Coordinates);
    }

    /// <summary>
    /// A slow drift looks like a family of closed orbits until the solver's error is far below it, so the period is
    /// integrated again at the tightest tolerance.
    /// </summary>
    private void Confirm(RowSet neutral)
    {
        using var trial = neutral.Spread(1, [.. kernels.Position, kernels.Result.Period]);
        aim.Run(trial.All);
        strict.Run(trial.All);
        trial.All.WhereIs(kernels.Orbit.StopReason, StopReason.Arrived).Return(kernels.Orbit.Coordinates, Fields.End);
        confirm.Run(neutral);
    }

    private SheetPass Confirm(Track track)
    {
        var (pass, turn) = (track.Pass, new Monodromy(track, kernels, Fields));
        var neutral = turn.Neutral(alongFlowToo: true);
        var gap = Array.ConvertAll(neutral.RemovedFrom(turn.Gap), pass.Carry);
        gap.SetWhen(true, Array.ConvertAll(turn.Matrix(neutral, 0), row => Dot(row, gap.Values())));

        // A gap along the flow bends with the orbit, and a late time is rounded.
        var extent = track[kernels.Track.Extent];
        var allowed = extent * (Thresholds.Cycles.NeutralCreep + 1e-15 * track[kernels.Orbit.Time] / track[kernels.Result.Period])
            + 10 * turn.Closure * turn.Closure / extent + 1e-12;
        var closes = Cond.All(gap.Select(component => Abs(component) <= allowed));
        pass.Write(Fields.Result, Select(closes, ShotResult.Closed, ShotResult.Open));
        pass.WriteWhen(closes & !track.IsForced, kernels.Result.Period, track[kernels.Result.Period] - turn.Overshoot);
        pass.Write(Fields.Creeps, !closes);
        pass.Write(kernels.Track.IsNeutral, closes);
        return pass.Repeat(TurnsToForget);
    }
}
