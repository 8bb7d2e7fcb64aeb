using SweepEngine.Results;
using SweepEngine.Studies;

namespace SweepEngine.Analyses.Hydra;

/// <summary>The long-run value of a state or expression, differentiated along a parameter.</summary>
internal readonly record struct Slope(string Of, string Along);

/// <summary>The columns of a study's <c>[[hydra]]</c> entries: the slopes that they need, each once, and then their flags.</summary>
internal sealed class HydraColumns(IReadOnlyList<HydraRequest> requests)
{
    public Slope[] Slopes { get; } =
    [
        .. requests.SelectMany(request => new Slope[] { new(request.Species, request.Along), new(request.Mortality, request.Along) })
            .Where(slope => slope.Of != slope.Along).Distinct(),
    ];

    public ResultTable AddTo(ResultTable points) => points with
    {
        Columns =
        [
            .. points.Columns,
            .. Slopes.Select(slope => new ResultColumn($"{slope.Of}_wrt_{slope.Along}")),
            .. requests.Select(request => new ResultColumn($"{request.Species}_hydra_{request.Mortality}", ColumnKind.Flag)),
        ],
    };

    /// <param name="points">The rows of the analysis itself.</param>
    /// <param name="slopes">A column for each of <see cref="Slopes"/>, with 0 for a slope that cannot be told from 0.</param>
    public ResultRows AddTo(ResultRows points, double[][] slopes) =>
        points with { Columns = [.. points.Columns, .. slopes, .. requests.Select(request => Flags(request, slopes, points.Count))] };

    private double[] Flags(HydraRequest request, double[][] slopes, int count)
    {
        double[]? Column(string name) => name == request.Along ? null : slopes[Array.IndexOf(Slopes, new Slope(name, request.Along))];
        var (species, mortality, flags) = (Column(request.Species)!, Column(request.Mortality), new double[count]);
        for (var row = 0; row < count; row++)
        {
            var (density, deaths) = (species[row], mortality?[row] ?? 1);
            flags[row] = double.IsNaN(density + deaths) ? double.NaN : Math.Sign(density) * Math.Sign(deaths) > 0 ? 1 : 0;
        }

        return flags;
    }
}
