using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Precisions;

/// <summary>
/// Computes every point in single precision, and again in double each one that leaves any value null.
/// </summary>
internal sealed class SingleFirstAnalysis : StagedAnalysis
{
    private readonly IAnalysis inSingle;
    private readonly IAnalysis inDouble;
    private readonly Field isDoubtful = new();
    private readonly Field rowOfPoint = new();
    private readonly Field place = new();

    /// <summary>For each table, flags the rows that single precision may have got wrong.</summary>
    private readonly LazyPass[] doubt;

    /// <summary>For each further table, finds where a row that was computed again belongs.</summary>
    private readonly LazyPass[] locate;

    /// <param name="inSingle">Fails every point that it doubts, and gives each point the same number of rows.</param>
    /// <param name="inDouble">The same analysis, as the study would have it without <c>precision</c>.</param>
    /// <param name="pointColumns">How many names the study varies.</param>
    public SingleFirstAnalysis(IAnalysis inSingle, IAnalysis inDouble, int pointColumns)
    {
        this.inSingle = inSingle;
        this.inDouble = inDouble;
        Tables = inSingle.Tables;
        doubt = [.. Tables.Select((table, i) => new LazyPass(() => BuildDoubt(table, i == 0 ? pointColumns : 0)))];
        locate = [.. Tables.Skip(1).Select(table => new LazyPass(() => BuildLocate(table)))];
    }

    protected override IEnumerable<string> OwnNotes => inDouble.Notes.Union(inSingle.Notes);

    protected override IEnumerable<Pass> OwnPasses =>
        inSingle.Passes.Concat(inDouble.Passes).Concat(doubt.Concat(locate).Select(pass => pass.Pass));

    protected override Answer Solve(Sheet points)
    {
        var answer = inSingle.Compute(points);
        using var again = Doubtful(answer).Spread(1);
        if (again.Count > 0)
        {
            using var better = inDouble.Compute(again);
            Replace(answer, better);
        }

        return answer;
    }

    private RowSet Doubtful(Answer answer)
    {
        doubt[0].Run(answer.Points.All);
        for (var table = 1; table < Tables.Count; table++)
        {
            var rows = answer.Further[table - 1].Rows;
            doubt[table].Run(rows);
            rows.Sheet.Number(Sheet.Origin, new Numbering(Hold: Tables[table].RowsPerPoint));
            Groups.Firsts(rows.Where(isDoubtful)).Scatter(answer.Points, Sheet.Origin, [isDoubtful], [isDoubtful]);
        }

        return answer.Points.All.Where(isDoubtful);
    }

    private void Replace(Answer answer, Answer better)
    {
        better.Points.All.Return(inDouble.Tables[0].Fields, inSingle.Tables[0].Fields);
        for (var table = 1; table < Tables.Count; table++)
        {
            var rows = better.Further[table - 1].Rows;
            var rowsPerPoint = Tables[table].RowsPerPoint;
            rows.Sheet.Number(rowOfPoint, new Numbering(Hold: rowsPerPoint));
            rows.Sheet.Number(Sheet.CopyNumber, new Numbering(Period: rowsPerPoint));
            rows.Gather(better.Points, rowOfPoint, [Sheet.Origin], [Sheet.Origin]);
            locate[table - 1].Run(rows);
            var target = answer.Further[table - 1].Rows.Sheet;
            rows.Scatter(target, place, inDouble.Tables[table].Fields, inSingle.Tables[table].Fields);
        }
    }

    private SheetPass BuildDoubt(ResultTable table, int pointColumns)
    {
        var builder = new PassBuilder("doubt");
        var isOutOfRange = !Cond.All(builder.Inputs(pointColumns).Select(SinglePrecision.Holds));
        var pass = new SheetPassBuilder(builder);
        pass.Write(isDoubtful, isOutOfRange | Cond.Any(pass.Read(table.Fields).Select(SymMath.IsNaN)));
        return pass.Map();
    }

    private SheetPass BuildLocate(ResultTable table)
    {
        var pass = new SheetPassBuilder("locate");
        pass.Write(place, pass.Read(Sheet.Origin) * table.RowsPerPoint + pass.Read(Sheet.CopyNumber));
        return pass.Map();
    }
}
