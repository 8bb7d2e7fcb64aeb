using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Trajectories;

/// <summary>The trajectory analysis where it comes down to a known number of RK4 steps and the state after them.</summary>
internal sealed class FixedStepAnalysis : IAnalysis
{
    private readonly int states;
    private readonly Field[] finals;
    private readonly SheetPass integration;

    public FixedStepAnalysis(StudyDefinition study, Precision? precision = null)
    {
        var model = study.Model;
        states = model.States.Length;
        finals = Field.Many(study.Reported().Length);
        Tables = [new(ResultTable.Points, [PointStatus.Column, .. study.Columns("final")])];

        var pass = new PassBuilder("rk4", precision);
        var point = new PointInputs(pass, study);
        var system = pass.Precision.IsSingle
            ? new Community(study).At(point)
            : new OdeSystem(model.States, model.Time, point.Bind(model.Rates), [], [], point.Start);
        var options = new SolverOptions(Tableaux.Rk4(), null, study.Time.End!.Value, SinglePrecision.DefaultRtol, 0)
        {
            FixedStep = study.Solver.Step,
        };
        var reported = point.Bind([.. study.Reported().Select(name => model.Find(name)!)]);
        integration = FixedStepPass.Build(new SheetPassBuilder(pass), system, options, reported, finals);
    }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => [integration.Pass];

    public static bool Suits(StudyDefinition study) =>
        study is { Solver: { Step: { } step, ExtinctBelow: null }, Time: { Window: null, Samples: null or [], End: { } end } }
        && !(end / step > study.Solver.MaxSteps);

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        var sheet = new Worksheet(batch.Count, batch.Columns);
        integration.Run(runner, sheet, sheet.AllRows);
        var status = new double[batch.Count];
        foreach (var column in sheet[finals[..states]])
        {
            for (var row = 0; row < batch.Count; row++)
            {
                status[row] = double.IsFinite(column[row]) ? status[row] : PointStatus.NotFinite;
            }
        }

        StudyColumns.NullFailures(status, sheet[finals], batch.Count);
        return [new ResultRows(batch.Count, [status, .. sheet[finals]])];
    }
}
