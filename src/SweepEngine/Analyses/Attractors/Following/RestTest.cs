using SweepEngine.Dynamics;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Kernels.Switching;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// Settles the orbits that are bound for an equilibrium: Newton's method finds one from where the orbit is, its
/// eigenvalues say that it attracts, and the orbit is near enough for them to govern it.
/// </summary>
internal sealed class RestTest
{
    private readonly AttractorKernels kernels;
    private readonly Field isWanted = new();
    private readonly LazyPass guessWithoutFading;
    private readonly LazyPass guessWithFading;
    private readonly LazyPass judge;

    public RestTest(AttractorKernels kernels)
    {
        this.kernels = kernels;
        guessWithoutFading = kernels.Decision("guess", GuessWithoutFading);
        guessWithFading = kernels.Decision("guess_again", track =>
        {
            track.Pass.Write(kernels.Equilibria.Fields.Guess, track[kernels.Result.State]);
            track.Pass.Write(isWanted, track.IsOpen & track.AnyFading(_ => true));
        });
        judge = kernels.WithModel("rest", Judge);
    }

    /// <summary>The distance within which a stable equilibrium is trusted to draw an orbit in.</summary>
    public static Sym Reach(Sym decayPerRadian) =>
        Min(Thresholds.Rest.InsideAnyCycle * Sqrt(decayPerRadian), Thresholds.Rest.Near);

    public void Run(RowSet rows)
    {
        guessWithoutFading.Run(rows);
        using var unforced = rows.Where(isWanted);
        Try(unforced);
        guessWithFading.Run(unforced);
        using var fading = unforced.Where(isWanted);
        Try(fading);
    }

    private void Try(RowSet rows)
    {
        var equilibria = kernels.Equilibria;
        equilibria.Solver.Run(rows);
        using var found = rows.WhereWithin(equilibria.Fields.Verdict, NewtonVerdict.Invadable, NewtonVerdict.Uninvadable);
        equilibria.Spectrum.Run(found);
        judge.Run(found);
    }

    private void GuessWithoutFading(Track track)
    {
        var (pass, newton, state) = (track.Pass, kernels.Equilibria.Fields, track[kernels.Result.State]);
        pass.Write(newton.Guess, Each(state.Length, i => Select(track.IsFading(i), 0, state[i])));
        pass.Write(newton.Totals, Totals.Of(track, kernels));
        pass.Write([kernels.Track.SeesEquilibrium, kernels.Track.SeesStableEquilibrium], [0, 0]);
        pass.Write(isWanted, track.IsOpen & (!track.IsForced | (kernels.IsMap && !kernels.Dynamics.IsForced)));
    }

    private SheetPass Judge(Track track, PointInputs point)
    {
        var (pass, fields, spectrum) = (track.Pass, kernels.Track, kernels.Equilibria.Spectrum);
        var solution = track[kernels.Equilibria.Fields.Solution];
        var (distance, drift) = Proximity.Of(kernels.Dynamics.EquilibriumEquationsAt(point), track[kernels.Result.State], solution);
        var isClear = SwitchedSystem.IsClearAround(kernels.Dynamics.At(point), solution, track[kernels.Result.State], distance);
        Sym real = track[spectrum.LeadingReal], turning = track[spectrum.LeadingImaginary], sign = track[spectrum.Sign];
        if (kernels.IsMap)
        {
            (real, turning) = (Log(track[spectrum.Radius] + 1e-150), Select(real < 0, Math.PI, turning));
        }

        pass.WriteWhen(IsFinite(real), fields.SeesEquilibrium, 1);
        pass.Write(fields.SeesStableEquilibrium, sign < 0 & (isClear | kernels.Folds == 0));

        var attracted = sign < 0 & distance <= Reach(-real / turning) & isClear;
        var resting = Equal(sign, 0) & Max(drift * track[kernels.Orbit.Time], distance) <= Thresholds.Rest.OnNeutral;
        var settles = (attracted | resting) & IsFinite(real);

        // With every species lost for good, there is no direction left for an exponent.
        var allLost = Cond.All(Each(kernels.Size, track.IsLost));
        track.Settle(settles, Regime.Equilibrium, Select(allLost, double.NaN, Select(attracted, real, 0)));
        pass.WriteWhen(settles & resting, fields.IsNeutral, 1);
        for (var i = 0; i < solution.Length; i++)
        {
            pass.WriteWhen(settles, kernels.Result.State[i], solution[i]);
        }

        return pass.Map();
    }
}
