using SweepEngine.Analyses.Results;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Slopes;

/// <summary>
/// Flags the points at which a species' density rises with its own mortality, for each <c>[[hydra]]</c>.
/// </summary>
internal sealed class HydraEffects : IStage
{
    private readonly LazyPass pass;

    /// <param name="requests">The study's entries.</param>
    /// <param name="points">The columns so far, among which are the slopes.</param>
    public HydraEffects(IReadOnlyList<HydraRequest> requests, ResultTable points)
    {
        Columns = [.. requests.Select(request => new ResultColumn(FlagOf(request), ColumnKind.Flag))];
        pass = new LazyPass(() => Build(requests, points));
    }

    public IReadOnlyList<ResultColumn> Columns { get; }

    public IEnumerable<Pass> Passes => [pass.Pass];

    /// <summary>The name of an entry's column.</summary>
    public static string FlagOf(HydraRequest request) => $"{request.Species}_hydra_{request.Mortality}";

    public void Run(Answer answer) => pass.Run(answer.Points.All);

    private SheetPass Build(IReadOnlyList<HydraRequest> requests, ResultTable points)
    {
        var sheet = new SheetPassBuilder("hydra");
        foreach (var (request, flag) in requests.Zip(Columns))
        {
            var slopes = Array.ConvertAll(Slope.For(request), slope => sheet.Read(points[slope.Column]));
            var density = slopes[0];
            var mortality = slopes.ElementAtOrDefault(1) ?? 1;
            var riseTogether = (density > 0 & mortality > 0) | (density < 0 & mortality < 0);
            sheet.Write(flag.Field, Select(IsNaN(density + mortality), double.NaN, riseTogether.ToNumber()));
        }

        return sheet.Map();
    }
}
