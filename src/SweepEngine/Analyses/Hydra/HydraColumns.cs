using SweepEngine.Analyses.Results;
using SweepEngine.Analyses.Slopes;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Hydra;

/// <summary>The long-run value of a state or expression, differentiated along a parameter.</summary>
internal sealed record Slope(string Of, string Along)
{
    public string Column => $"{Of}_wrt_{Along}";
}

/// <summary>
/// The columns of a study's <c>[[hydra]]</c> entries and its <c>[sensitivity]</c>: the slopes that they need, each once,
/// then the flags, and then the elasticities.
/// </summary>
internal sealed class HydraColumns
{
    private readonly IReadOnlyList<HydraRequest> requests;
    private readonly Field[] flags;
    private readonly LazyPass flagging;
    private readonly Elasticities elasticities;
    private ResultTable? table;

    public HydraColumns(StudyDefinition study)
    {
        Slope[] asked = [.. study.Slopes.Select(request => new Slope(request.Variable, request.Along))];
        (requests, Slopes) = (study.Hydra, [.. study.Hydra.SelectMany(SlopesOf).Union(asked)]);
        (Values, flags, flagging) = (Field.Many(Slopes.Length), Field.Many(requests.Count), new LazyPass(BuildFlags));
        elasticities = new Elasticities(study, Array.ConvertAll(asked, slope => Values[Array.IndexOf(Slopes, slope)]));
    }

    public Slope[] Slopes { get; }

    /// <summary>A column for each of <see cref="Slopes"/>, with 0 for a slope that cannot be told from 0.</summary>
    public Field[] Values { get; }

    public IEnumerable<Pass> Passes => flags.Length == 0 ? elasticities.Passes : elasticities.Passes.Prepend(flagging.Pass);

    /// <summary>
    /// The slopes whose product is positive in the hydra zone. A parameter's slope along itself is 1, and is left out.
    /// </summary>
    public static Slope[] SlopesOf(HydraRequest request) => request.Mortality == request.Along
        ? [new(request.Species, request.Along)]
        : [new(request.Species, request.Along), new(request.Mortality, request.Along)];

    public static string FlagOf(HydraRequest request) => $"{request.Species}_hydra_{request.Mortality}";

    public ResultTable AddTo(ResultTable points) => table = points with
    {
        Columns =
        [
            .. points.Columns,
            .. Slopes.Select(slope => new ResultColumn(slope.Column)),
            .. requests.Select(request => new ResultColumn(FlagOf(request), ColumnKind.Flag)),
            .. elasticities.Columns,
        ],
    };

    /// <param name="points">The rows of the analysis itself.</param>
    /// <param name="rows">The same points, with their <see cref="Values"/>.</param>
    public ResultRows AddTo(ResultRows points, RowSet rows)
    {
        var relative = elasticities.Run(rows.Sheet, table!, points);
        if (flags.Length > 0)
        {
            flagging.Run(rows);
        }

        return points with { Columns = [.. points.Columns, .. rows.Download([.. Values, .. flags, .. relative])] };
    }

    private SheetPass BuildFlags()
    {
        var pass = new SheetPassBuilder("hydra");
        foreach (var (request, flag) in requests.Zip(flags))
        {
            var own = Array.ConvertAll(SlopesOf(request), slope => pass.Read(Values[Array.IndexOf(Slopes, slope)]));
            Sym density = own[0], deaths = own.ElementAtOrDefault(1) ?? 1;
            var riseTogether = (density > 0 & deaths > 0) | (density < 0 & deaths < 0);
            pass.Write(flag, Select(IsNaN(density + deaths), double.NaN, riseTogether.ToNumber()));
        }

        return pass.Map();
    }
}
