using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Traits;

/// <summary>The values of expressions at each point, with the states at their starts and time at 0.</summary>
internal sealed class EvaluateAnalysis(StudyDefinition study)
    : SinglePassAnalysis(Reported(study).Select(name => $"{name}_value"))
{
    protected override Pass Build()
    {
        var model = study.Model;
        var pass = new PassBuilder("evaluate");
        var point = new PointInputs(pass, study);
        var expressions = point.Bind([.. Reported(study).Select(name => model.Find(name)!)]);
        var values = Graph.Substitute(expressions, [.. model.States, model.Time], [.. point.Start, Sym.Zero]);
        var status = Select(Cond.All(values.Select(IsFinite)), PointStatus.Ok, PointStatus.NotFinite);
        return pass.Map([status, .. values.Select(StudyColumns.FiniteOrNull)]);
    }

    private static IEnumerable<string> Reported(StudyDefinition study) =>
        study.Model.States.Select(state => state.Name!)
            .Union(study.Observe.Count > 0 ? study.Observe : study.Model.Expressions.Keys);
}
