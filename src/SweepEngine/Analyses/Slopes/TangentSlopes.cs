using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Slopes;

/// <summary>
/// A trajectory or an evaluation with slopes. The analysis is done again for each parameter, on the model and its derivatives
/// together, so the study's own columns are the same with slopes as without.
/// </summary>
internal sealed class TangentSlopes : IAnalysis
{
    private readonly IAnalysis plain;
    private readonly IReadOnlyList<SlopeRequest> requests;
    private readonly Dictionary<string, IAnalysis> tangents;
    private readonly Field[] slopes;
    private readonly Elasticities elasticities;

    public TangentSlopes(StudyDefinition study, Func<StudyDefinition, IAnalysis> create)
    {
        (plain, requests) = (create(study with { Sensitivity = null }), study.Slopes);
        tangents = requests.Select(request => request.Along).Distinct()
            .ToDictionary(along => along, along => create(TangentStudy.Along(study, along)));
        slopes = Field.Many(requests.Count);
        elasticities = new Elasticities(study, slopes);
        var (points, added) = (plain.Tables[0], requests.Select(request => new ResultColumn(request.SlopeColumn)));
        Tables = [points with { Columns = [.. points.Columns, .. added, .. elasticities.Columns] }, .. plain.Tables.Skip(1)];
    }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes =>
        plain.Passes.Concat(tangents.Values.SelectMany(tangent => tangent.Passes)).Concat(elasticities.Passes);

    public IEnumerable<string> Warnings => plain.Warnings;

    public IEnumerable<string> Notes => plain.Notes;

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        var tables = plain.Run(batch, runner);
        using var sheet = new Sheet(runner, batch.Count, batch.Columns);
        foreach (var (along, tangent) in tangents)
        {
            var found = tangent.Run(batch, runner)[0];
            foreach (var (request, field) in requests.Zip(slopes).Where(pair => pair.First.Along == along))
            {
                sheet.Upload(
                    field, found.Columns[tangent.Tables[0].IndexOf(TangentStudy.SlopeOf(request.Variable) + request.Suffix)]);
            }
        }

        var added = sheet.All.Download([.. slopes, .. elasticities.Run(sheet, Tables[0], tables[0])]);
        return [tables[0] with { Columns = [.. tables[0].Columns, .. added] }, .. tables[1..]];
    }
}
