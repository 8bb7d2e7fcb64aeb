using SweepEngine.Analyses.Results;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Slopes;

/// <summary>The elasticities of a study's <c>[sensitivity]</c>, from an analysis's results and their slopes.</summary>
internal sealed class Elasticities
{
    private readonly StudyDefinition study;
    private readonly Field[] slopes;
    private readonly Field[] results;
    private readonly OrderedDictionary<string, Field> values = [];
    private readonly LazyPass pass;

    /// <param name="study">The study.</param>
    /// <param name="slopes">A column for each of its slopes. One is made null where its quantity is.</param>
    public Elasticities(StudyDefinition study, Field[] slopes)
    {
        (this.study, this.slopes, results, pass) = (study, slopes, Field.Many(slopes.Length), new LazyPass(Build));
        foreach (var request in study.Slopes)
        {
            values.TryAdd(request.Column, new Field());
        }
    }

    public IEnumerable<Pass> Passes => slopes.Length == 0 ? [] : [pass.Pass];

    public IEnumerable<ResultColumn> Columns => study.Slopes.Select(request => new ResultColumn(request.ElasticityColumn));

    /// <summary>Gives the columns that now hold the elasticities.</summary>
    /// <param name="sheet">The points, with their slopes.</param>
    /// <param name="table">Names the analysis's own columns.</param>
    /// <param name="points">Those columns, for the same points.</param>
    public Field[] Run(Sheet sheet, ResultTable table, ResultRows points)
    {
        foreach (var (column, field) in values)
        {
            sheet.Upload(field, points.Columns[table.IndexOf(column)]);
        }

        if (slopes.Length > 0)
        {
            pass.Run(sheet.All);
        }

        return results;
    }

    private SheetPass Build()
    {
        var (builder, model) = (new PassBuilder("elasticities"), study.Model);
        var parameters = new PointInputs(builder, study)
            .Bind([.. study.Slopes.Select(request =>
                model.Formulas.GetValueOrDefault(request.Along) ?? model.Find(request.Along)!)]);
        var sheet = new SheetPassBuilder(builder);
        foreach (var (i, request) in study.Slopes.Index())
        {
            Sym value = sheet.Read(values[request.Column]), slope = sheet.Read(slopes[i]);
            var elasticity = slope * parameters[i] / value;
            sheet.Write(slopes[i], Select(IsNaN(value), double.NaN, slope));
            sheet.Write(results[i], Select(IsFinite(slope / value) & IsFinite(elasticity), elasticity, double.NaN));
        }

        return sheet.Map();
    }
}
