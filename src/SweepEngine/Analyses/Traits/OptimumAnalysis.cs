using SweepEngine.Dynamics;
using SweepEngine.Kernels.Optimisation;
using SweepEngine.Kernels.Passes;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Traits;

/// <summary>
/// The best value of a defensive trait, and what the predator then costs in deaths (CE) and in lost growth (NCE).
/// </summary>
internal sealed class OptimumAnalysis(StudyDefinition study) : SinglePassAnalysis(Columns(study))
{
    /// <summary>Scores that agree to this share of their terms are tied.</summary>
    private const double Rounding = 1e-12;

    private readonly OptimumRequest request = study.Optimum!;

    protected override Pass Build()
    {
        var (pass, model) = (new PassBuilder("optimum"), study.Model);
        var point = new PointInputs(pass, study);
        var trait = model.Find(request.Trait)!;
        Sym[] named = [.. new[] { request.Growth, request.Mortality }.Concat(Observed(study)).Select(name => model.Find(name)!)];
        var curves = Graph.Substitute(point.Bind(named), [.. model.States, model.Time], [.. point.Start, Sym.Zero]);
        Sym[] CurvesAt(Sym x) => Graph.Substitute(curves, [trait], [x]);

        // A ratio says nothing where there is no growth to divide by.
        var score = request.ByRatio ? Select(curves[0] > 0, -curves[1] / curves[0], double.NaN) : curves[0] - curves[1];
        var size = request.ByRatio ? Abs(score) : Abs(curves[0]) + Abs(curves[1]);
        Sym[] objective = [score, Derivative.Of([score], trait)[0], Select(IsFinite(size), Rounding * size, 0)];
        Objective ScoreAt(Sym x)
        {
            var parts = Graph.Substitute(objective, [trait], [x]);
            return new Objective(parts[0], parts[1], parts[2]);
        }

        // Ties go to the smallest response, so the scan starts from the end nearer to none.
        var (low, high) = (Math.Min(request.From, request.To), Math.Max(request.From, request.To));
        var (from, to) = request.NoResponse <= (low + high) / 2 ? (low, high) : (high, low);
        var best = new GlobalMaximum(pass, ScoreAt, from, to, Math.Clamp(request.NoResponse, low, high));

        Sym[] atBest = CurvesAt(best.Argument), unafraid = CurvesAt(request.NoResponse);
        Sym growth = atBest[0], ce = atBest[1];
        var nce = Select(Equal(best.Argument, request.NoResponse), 0, unafraid[0] - growth);
        Sym[] results = [best.Argument, growth, ce, nce, growth - ce, nce / (nce + ce), .. atBest[2..]];

        var nudge = 1e-9 * (high - low);
        Sym below = ScoreAt(Max(low, best.Argument - nudge)).Value, above = ScoreAt(Min(high, best.Argument + nudge)).Value;
        var atPole = best.Value > 1e9 & best.Value > 1e4 * Min(Abs(below), Abs(above));
        var neverReached = IsNaN(below) | IsNaN(above);
        var noRiskToWeigh = request.ByRatio & Equal(ce, 0) & Equal(unafraid[1], 0);
        var status = Select(
            IsFinite(best.Value) & !atPole,
            Select(neverReached | noRiskToWeigh, PointStatus.NoConvergence, PointStatus.Ok),
            PointStatus.NotFinite);
        return pass.Until(best.Done, StudyColumns.WithStatus(status, results));
    }

    private static IEnumerable<string> Columns(StudyDefinition study) =>
    [
        $"{study.Optimum!.Trait}_opt", "growth_opt", "ce", "nce", "fitness", "nce_share",
        .. Observed(study).Select(name => $"{name}_opt"),
    ];

    /// <summary>Leaves out what the fixed columns already hold under the same name.</summary>
    private static IEnumerable<string> Observed(StudyDefinition study) =>
        study.Observe.Where(name => name != study.Optimum!.Trait && !(name == "growth" && name == study.Optimum.Growth));
}
