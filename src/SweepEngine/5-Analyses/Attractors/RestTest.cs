using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// Settles the orbits that are bound for an equilibrium: Newton's method finds one from where the orbit is, its
/// eigenvalues say that it attracts, and the orbit is near enough for them to govern it.
/// </summary>
internal sealed class RestTest(AttractorKernels kernels, IPassRunner runner, Worksheet sheet)
{
    private const double Near = 1e-2;

    /// <summary>
    /// Near a Hopf point an unstable cycle may lie at about the root of the decay per radian. This share is safe.
    /// </summary>
    private const double InsideAnyCycle = 0.1;

    /// <summary>A neutral equilibrium draws nothing in, so the orbit must be on it already.</summary>
    private const double AtRest = 1e-7;

    /// <summary>The distance within which a stable equilibrium is trusted to draw an orbit in.</summary>
    public static double Reach(double decayPerRadian) => Math.Min(Near, InsideAnyCycle * Math.Sqrt(decayPerRadian));

    public void Run(List<Track> tracks)
    {
        tracks = tracks.FindAll(track => !track.Rhythm.IsForced);
        tracks.ForEach(track => track.SeesEquilibrium = track.SeesStableEquilibrium = false);
        kernels.Equilibria.SetTotals(sheet, [.. sheet[kernels.State]]);
        Judge(Solve(tracks, withoutFading: true));
        Judge(Solve(tracks.FindAll(track => !track.IsSettled && track.Fading != 0), withoutFading: false));
    }

    /// <summary>The tracks from which an equilibrium was found.</summary>
    private List<Track> Solve(List<Track> tracks, bool withoutFading)
    {
        var fields = kernels.Equilibria.Fields;
        double[][] state = sheet[kernels.State], guess = sheet[fields.Guess], ignored = sheet[kernels.Ignored];
        foreach (var track in tracks)
        {
            for (var i = 0; i < state.Length; i++)
            {
                guess[i][track.Row] = withoutFading && Faces.Has(track.Fading, i) ? 0 : state[i][track.Row];
                ignored[i][track.Row] = Faces.Has(track.Lost, i) ? 1 : 0;
            }
        }

        kernels.Equilibria.Solver.Run(runner, sheet, LegRunner.RowsOf(tracks));
        var verdict = sheet[fields.Verdict];
        return tracks.FindAll(track => verdict[track.Row] != NewtonVerdict.Failed);
    }

    private void Judge(List<Track> tracks)
    {
        var (spectrum, proximity, rows) = (kernels.Equilibria.Spectrum, kernels.Proximity, LegRunner.RowsOf(tracks));
        proximity.Pass.Run(runner, sheet, rows);
        spectrum.Run(runner, sheet, rows);

        double[] distance = sheet[proximity.Distance], drift = sheet[proximity.Drift];
        double[] real = sheet[spectrum.LeadingReal], imaginary = sheet[spectrum.LeadingImaginary], sign = sheet[spectrum.Sign];
        var solution = sheet[kernels.Equilibria.Fields.Solution];
        foreach (var track in tracks)
        {
            var row = track.Row;
            track.SeesEquilibrium |= double.IsFinite(real[row]);
            track.SeesStableEquilibrium = sign[row] < 0;
            var attracted = sign[row] < 0 && distance[row] <= Reach(-real[row] / imaginary[row]);
            var resting = sign[row] == 0 && distance[row] <= AtRest && drift[row] * track.Legs[^1].EndTime <= AtRest;
            if ((attracted || resting) && double.IsFinite(real[row]))
            {
                // With every species lost for good, there is no direction left for an exponent.
                var exponent = long.PopCount(track.Lost) == track.Size ? double.NaN : attracted ? real[row] : 0;
                track.Settle(Regime.Equilibrium, exponent);
                track.Result.State = Worksheet.Row(solution, row);
            }
        }
    }
}
