using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// Settles the orbits that are bound for an equilibrium: Newton's method finds one from where the orbit is, its
/// eigenvalues say that it attracts, and the orbit is near enough for them to govern it.
/// </summary>
internal sealed class RestTest(AttractorKernels kernels, IPassRunner runner, Worksheet sheet)
{
    private const double Near = 1e-2;

    /// <summary>Near a Hopf point, an unstable cycle may lie at about the root of the decay per radian. This share of that is safe.</summary>
    private const double InsideAnyCycle = 0.1;

    /// <summary>A neutral equilibrium draws nothing in, so the orbit must be on it already.</summary>
    private const double AtRest = 1e-7;

    /// <summary>The distance within which a stable equilibrium is trusted to draw an orbit in.</summary>
    public static double Reach(double decayPerRadian) => Math.Min(Near, InsideAnyCycle * Math.Sqrt(decayPerRadian));

    public void Run(List<Track> tracks)
    {
        tracks = tracks.FindAll(track => !track.Rhythm.IsForced);
        tracks.ForEach(track => track.SeesStableEquilibrium = false);
        kernels.Equilibria.SetTotals(sheet, [.. sheet[kernels.State]]);
        Try(tracks, withoutFading: true);
        Try(tracks.FindAll(track => !track.IsSettled && track.Fading != 0), withoutFading: false);
    }

    private void Try(List<Track> tracks, bool withoutFading)
    {
        var (equilibria, spectrum) = (kernels.Equilibria, kernels.Equilibria.Spectrum);
        double[][] state = sheet[kernels.State], guess = sheet[equilibria.Fields.Guess], ignored = sheet[kernels.Ignored];
        foreach (var track in tracks)
        {
            for (var i = 0; i < state.Length; i++)
            {
                guess[i][track.Row] = withoutFading && Faces.Has(track.Fading, i) ? 0 : state[i][track.Row];
                ignored[i][track.Row] = Faces.Has(track.Lost, i) ? 1 : 0;
            }
        }

        double[] verdict = sheet[equilibria.Fields.Verdict], distance = sheet[kernels.Proximity.Distance], drift = sheet[kernels.Proximity.Drift];
        var rows = LegRunner.RowsOf(tracks);
        equilibria.Solver.Run(runner, sheet, rows);
        kernels.Proximity.Pass.Run(runner, sheet, rows);
        tracks = tracks.FindAll(track => verdict[track.Row] != NewtonVerdict.Failed);
        spectrum.Run(runner, sheet, LegRunner.RowsOf(tracks));

        double[] real = sheet[spectrum.LeadingReal], imaginary = sheet[spectrum.LeadingImaginary], sign = sheet[spectrum.Sign];
        var solution = sheet[equilibria.Fields.Solution];
        foreach (var track in tracks)
        {
            var (row, leg) = (track.Row, track.Legs[^1]);
            track.SeesStableEquilibrium = sign[row] < 0;
            var attracted = sign[row] < 0 && distance[row] <= Reach(-real[row] / imaginary[row]);
            var resting = sign[row] == 0 && distance[row] <= AtRest && drift[row] * (leg.StartTime + leg.Duration) <= AtRest;
            if ((attracted || resting) && double.IsFinite(real[row]))
            {
                (track.IsSettled, track.Result.Regime) = (true, Regime.Equilibrium);
                track.Result.Lyapunov = attracted ? real[row] : 0;
                track.Result.State = Array.ConvertAll(solution, column => column[row]);
            }
        }
    }
}
