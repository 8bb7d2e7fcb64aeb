using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Observers;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>
/// Follows orbits for drawing, where no span of time is given. It samples each one several times in every step of the
/// solver, so the samples are dense where the orbit turns sharply, whatever the model's time scale.
/// </summary>
internal sealed class OrbitTracer
{
    /// <summary>The error stays far below a pixel over some tens of cycles.</summary>
    private const double Rtol = 1e-6;

    /// <summary>Enough for the straight lines between samples to look like a curve.</summary>
    private const int SamplesPerStep = 4;

    /// <summary>Only an orbit that has come to rest, and whose steps therefore grow, gets so far.</summary>
    private const double Horizon = 1e12;

    /// <summary>Far more than any drawing takes, so that only an orbit that is stuck is given up.</summary>
    private const long MaxSteps = 100_000;

    private readonly OrbitSolver solver;
    private readonly Field[] start;
    private readonly Field[] values;
    private readonly Field sampleTime = new();
    private readonly SheetPass begin;
    private readonly SheetPass schedule;
    private readonly Integrator integrator;

    public OrbitTracer(StudyDefinition study)
    {
        var dynamics = ModelDynamics.Of(study);
        var settings = new SolverSettings { LongestStep = study.Solver.LongestStep };
        solver = new OrbitSolver(dynamics, settings, new SolverDefaults(Horizon, Rtol, MaxSteps));
        start = Field.Many(dynamics.Size);
        values = Field.Many(study.Reported().Length);
        integrator = solver.Integrator("trace", loop => [new Sampler(loop, sampleTime, values)]);

        var opening = new SheetPassBuilder("trace_begin");
        solver.Begin(opening, opening.Read(start));
        opening.Write(solver.Fields.Until, Horizon);
        opening.Write(sampleTime, 0);
        begin = opening.Map();

        var next = new SheetPassBuilder("trace_next");
        var interval = dynamics.IsMap ? 1 : next.Read(solver.Fields.StepSize) / SamplesPerStep;
        next.Write(sampleTime, next.Read(sampleTime) + interval);
        schedule = next.Map();
    }

    /// <summary>For each orbit, the states and then the observed expressions at each sample, from its start.</summary>
    /// <param name="points">The point of each orbit.</param>
    /// <param name="starts">The state that each orbit starts from, in place of its point's own.</param>
    /// <param name="samples">How many are wanted. An orbit that fails, or has come to rest, has fewer.</param>
    /// <param name="runner">Where to integrate.</param>
    public List<double[]>[] Trace(PointBatch points, double[][] starts, int samples, IPassRunner runner)
    {
        using var sheet = new Sheet(runner, points.Count, points.Columns);
        foreach (var (state, field) in start.Index())
        {
            sheet.Upload(field, Array.ConvertAll(starts, one => one[state]));
        }

        begin.Run(sheet.All);
        var orbits = Array.ConvertAll(starts, _ => new List<double[]>());
        var running = sheet.All;
        for (var sample = 0; sample < samples && running.Count > 0; sample++)
        {
            using var before = running;
            integrator.Run(before);
            running = before.WhereIs(solver.Fields.StopReason, StopReason.Paused);
            schedule.Run(running);

            var columns = sheet.All.Download([.. values, solver.Fields.StopReason]);
            for (var row = 0; row < orbits.Length; row++)
            {
                if (columns[^1][row] == StopReason.Paused)
                {
                    orbits[row].Add([.. columns.SkipLast(1).Select(column => column[row])]);
                }
            }
        }

        return orbits;
    }
}
