using SweepEngine.Continuation;
using SweepEngine.Continuation.Equilibria;
using SweepEngine.Continuation.Paths;
using SweepEngine.Continuation.Slices;
using SweepEngine.Contours;
using SweepEngine.Dynamics;
using SweepEngine.Studies;

namespace SweepEngine.Tests.Continuation;

/// <summary>
/// Small models for continuation's own solvers, which need no run. Their parameter p goes from 0 to 1.
/// </summary>
internal static class Lines
{
    /// <summary>A circle of equilibria round p = 0.5 and x = -3, with the radius 0.25.</summary>
    public const string Circle = "x' = 0.0625 - (p - 0.5)^2 - (x + 3)^2";

    public static ParameterSlice Of(string equations, string start)
    {
        var study = StudyLoader.Parse(Diagrams.Study(equations, start, $"p = {Diagrams.Range(0, 1, 11)}"));
        var grid = new ContourGrid(study.Plan);
        var functions = new ModelFunctions(ModelDynamics.Of(study), parameters: 1);
        return new ParameterSlice(functions, grid.PointAt(0), grid.Ranges(study.Plan), new WorkCounter(default));
    }

    public static OutputPoints StudyValues(this ParameterSlice line) =>
        new(line.Ranges[0], line.Ranges[0].Steps, mostLines: 100, []);

    public static CurveFollower Follower(this ParameterSlice line) =>
        new(line, [line.StudyValues()], () => new EquilibriumTestFunctions());

    /// <summary>The whole branch through the equilibrium near a state.</summary>
    public static FollowedBranch Follow(this ParameterSlice line, double p, params double[] state) =>
        line.Follower().Follow(EquilibriumCurve.StartNear(line, state, p));

    public static List<Solution> Found(this FollowedBranch followed) =>
        [.. followed.Bifurcations.Select(point => point.Solution).OrderBy(point => point.Parameters[0])];
}
