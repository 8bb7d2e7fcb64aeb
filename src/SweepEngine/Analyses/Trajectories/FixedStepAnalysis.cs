using SweepEngine.Analyses.Results;
using SweepEngine.Dynamics;
using SweepEngine.Kernels;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>The trajectory analysis where it comes down to a known number of RK4 steps and the state after them.</summary>
internal sealed class FixedStepAnalysis : IAnalysis
{
    private readonly Field[] finals;
    private readonly Field status = new();
    private readonly SheetPass integration;
    private readonly SheetPass report;

    public FixedStepAnalysis(StudyDefinition study, Precision? precision = null)
    {
        var model = study.Model;
        finals = Field.Many(study.Reported().Length);
        Tables = [new(ResultTable.Points, [PointStatus.Column, .. study.Columns("final")])];

        var pass = new PassBuilder("rk4", precision);
        var point = new PointInputs(pass, study);
        var system = pass.Precision.IsSingle
            ? ModelDynamics.Of(study).At(point)
            : new OdeSystem(model.States, model.Time, point.Bind(model.Rates), [], [], point.Start);
        var options = new SolverOptions(Tableaux.Rk4(), null, study.Time.End!.Value, SinglePrecision.DefaultRtol, 0)
        {
            FixedStep = study.Solver.Step,
        };
        var reported = point.Bind([.. study.Reported().Select(name => model.Find(name)!)]);
        integration = FixedStepPass.Build(new SheetPassBuilder(pass), system, options, reported, finals);

        var last = new SheetPassBuilder("report");
        var values = last.Read(finals);
        var isFinite = Cond.All(values[..model.States.Length].Select(SymMath.IsFinite));
        last.Write([status, .. finals],
            StudyColumns.WithStatus(SymMath.Select(isFinite, PointStatus.Ok, PointStatus.NotFinite), values));
        report = last.Map();
    }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => [integration.Pass, report.Pass];

    public static bool Suits(StudyDefinition study, Precision precision) =>
        study is { Solver: { Step: { } step, ExtinctBelow: null }, Time: { Window: null, Samples: null or [], End: { } end } }
        && study.Model.Events is [] && !(end / step > study.Solver.MaxSteps)
        && !(precision.IsSingle
            && Graph.Uses([.. study.Model.Rates, .. study.Observe.Select(name => study.Model.Find(name)!)], study.Model.Time));

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        using var sheet = new Sheet(runner, batch.Count, batch.Columns);
        integration.Run(sheet.All);
        report.Run(sheet.All);
        return [new ResultRows(batch.Count, sheet.All.Download([status, .. finals]))];
    }
}
