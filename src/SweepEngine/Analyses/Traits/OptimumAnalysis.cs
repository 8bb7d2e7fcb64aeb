using SweepEngine.Dynamics;
using SweepEngine.Kernels.Optimisation;
using SweepEngine.Kernels.Passes;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Traits;

/// <summary>
/// The best value of a defensive trait, and what the predator then costs: in deaths, which is its consumptive effect
/// (CE), and in lost growth, which is its non-consumptive effect (NCE).
/// </summary>
internal sealed class OptimumAnalysis(StudyDefinition study) : SinglePassAnalysis(Columns(study))
{
    /// <summary>Scores that agree to this share of their terms are tied.</summary>
    private const double Rounding = 1e-12;

    /// <summary>The score is looked at this share of the trait's range to either side of its best.</summary>
    private const double Nudge = 1e-9;

    /// <summary>A best score is a pole if it is this large, and so many times the score a nudge away.</summary>
    private const double LeastPole = 1e9, PoleRatio = 1e4;

    private readonly OptimumRequest request = study.Optimum!;

    private double Low => Math.Min(request.From, request.To);

    private double High => Math.Max(request.From, request.To);

    protected override Pass Build()
    {
        var model = study.Model;
        var pass = new PassBuilder("optimum");
        var point = new PointInputs(pass, study);
        var trait = model.Find(request.Trait)!;
        string[] names = [request.Growth, request.Mortality, .. Observed(study)];
        var formulas = point.Bind(Array.ConvertAll(names, name => model.Find(name)!));
        var curves = Graph.Substitute(formulas, [.. model.States, model.Time], [.. point.Start, Sym.Zero]);
        var scoreAt = Score(trait, growth: curves[0], mortality: curves[1]);

        // Ties go to the smallest response, so the scan starts from the end nearer to none.
        var (from, to) = request.NoResponse <= (Low + High) / 2 ? (Low, High) : (High, Low);
        var preferred = Math.Clamp(request.NoResponse, Low, High);
        var best = new GlobalMaximum(pass, scoreAt, from, to, preferred, request.Cells);

        var atBest = Graph.Substitute(curves, [trait], [best.Argument]);
        var withoutResponse = Graph.Substitute(curves, [trait], [request.NoResponse]);
        var growth = atBest[0];
        var ce = atBest[1];
        var nce = Select(Equal(best.Argument, request.NoResponse), 0, withoutResponse[0] - growth);
        Sym[] results = [best.Argument, growth, ce, nce, growth - ce, nce / (nce + ce), .. atBest[2..]];

        var hasNoRiskToWeigh = request.ByRatio & Equal(ce, 0) & Equal(withoutResponse[1], 0);
        return pass.Until(best.Done, StudyColumns.WithStatus(Status(best, scoreAt, hasNoRiskToWeigh), results));
    }

    private static IEnumerable<string> Columns(StudyDefinition study) =>
    [
        $"{study.Optimum!.Trait}_opt", "growth_opt", "ce", "nce", "fitness", "nce_share",
        .. Observed(study).Select(name => $"{name}_opt"),
    ];

    /// <summary>Leaves out what the fixed columns already hold under the same name.</summary>
    private static IEnumerable<string> Observed(StudyDefinition study)
    {
        var request = study.Optimum!;
        return study.Observe.Where(name => name != request.Trait && !(name == "growth" && name == request.Growth));
    }

    /// <summary>What is maximised, as a function of the trait: growth less mortality, or their ratio negated.</summary>
    private Func<Sym, Objective> Score(Sym trait, Sym growth, Sym mortality)
    {
        // A ratio says nothing where there is no growth to divide by.
        var score = request.ByRatio ? Select(growth > 0, -mortality / growth, double.NaN) : growth - mortality;
        var size = request.ByRatio ? Abs(score) : Abs(growth) + Abs(mortality);
        Sym[] objective = [score, Derivative.Of([score], trait)[0], Select(IsFinite(size), Rounding * size, 0)];
        return value =>
        {
            var parts = Graph.Substitute(objective, [trait], [value]);
            return new Objective(parts[0], parts[1], parts[2]);
        };
    }

    private Sym Status(GlobalMaximum best, Func<Sym, Objective> scoreAt, Cond hasNoRiskToWeigh)
    {
        var nudge = Nudge * (High - Low);
        var below = scoreAt(Max(Low, best.Argument - nudge)).Value;
        var above = scoreAt(Min(High, best.Argument + nudge)).Value;
        var isPole = best.Value > LeastPole & best.Value > PoleRatio * Min(Abs(below), Abs(above));

        // A score that rises up to where it is undefined has a supremum, and no maximum.
        var isNeverReached = IsNaN(below) | IsNaN(above);
        return Select(
            IsFinite(best.Value) & !isPole,
            Select(isNeverReached | hasNoRiskToWeigh, PointStatus.NoConvergence, PointStatus.Ok),
            PointStatus.NotFinite);
    }
}
