using SweepEngine.Results;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Hydra;

/// <summary>The long-run value of a state or expression, differentiated along a parameter.</summary>
internal sealed record Slope(string Of, string Along)
{
    public string Column => $"{Of}_wrt_{Along}";
}

/// <summary>
/// The columns of a study's <c>[[hydra]]</c> entries: the slopes that they need, each once, and then their flags.
/// </summary>
internal sealed class HydraColumns(IReadOnlyList<HydraRequest> requests)
{
    public Slope[] Slopes { get; } = [.. requests.SelectMany(SlopesOf).Distinct()];

    /// <summary>
    /// The slopes whose product is positive in the hydra zone. A parameter's slope along itself is 1, and is left out.
    /// </summary>
    public static Slope[] SlopesOf(HydraRequest request) => request.Mortality == request.Along
        ? [new(request.Species, request.Along)]
        : [new(request.Species, request.Along), new(request.Mortality, request.Along)];

    public static string FlagOf(HydraRequest request) => $"{request.Species}_hydra_{request.Mortality}";

    public ResultTable AddTo(ResultTable points) => points with
    {
        Columns =
        [
            .. points.Columns,
            .. Slopes.Select(slope => new ResultColumn(slope.Column)),
            .. requests.Select(request => new ResultColumn(FlagOf(request), ColumnKind.Flag)),
        ],
    };

    /// <param name="points">The rows of the analysis itself.</param>
    /// <param name="slopes">A column for each of <see cref="Slopes"/>, with 0 for a slope that cannot be told from 0.</param>
    public ResultRows AddTo(ResultRows points, double[][] slopes) => points with
    {
        Columns = [.. points.Columns, .. slopes, .. requests.Select(request => Flags(request, slopes, points.Count))],
    };

    private double[] Flags(HydraRequest request, double[][] slopes, int count)
    {
        var own = Array.ConvertAll(SlopesOf(request), slope => slopes[Array.IndexOf(Slopes, slope)]);
        var (species, mortality, flags) = (own[0], own.ElementAtOrDefault(1), new double[count]);
        for (var row = 0; row < count; row++)
        {
            var (density, deaths) = (species[row], mortality?[row] ?? 1);
            flags[row] = double.IsNaN(density + deaths) ? double.NaN : Math.Sign(density) * Math.Sign(deaths) > 0 ? 1 : 0;
        }

        return flags;
    }
}
