using SweepEngine.Analyses.Results;
using SweepEngine.Plots.Kinds;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots;

/// <summary>The pictures that suit a run's analysis, its axes and what it found.</summary>
internal static class DefaultPictures
{
    /// <summary>What a study that has these is most likely about, in that order.</summary>
    private static readonly string[] Headlines =
        ["sensitivity", "effects", "hydra", "patches", "regime", "bifurcation", "time", "phase"];

    /// <summary>Lowest for the picture that a report opens on.</summary>
    public static int Rank(PlotRequest request) =>
        Array.IndexOf(Headlines, request.Name) is >= 0 and var place ? place : Headlines.Length;

    public static IEnumerable<PlotRequest> For(Source source)
    {
        var plan = source.Study.Plan;
        var overAxes = PlotAxes.Main(plan).Length switch
        {
            2 => Maps(source),
            1 => Lines(source),
            _ when PlotAxes.Scattered(plan) is not null => Scatters(source),
            _ => [Showing("values", PlotKind.Bars, Headline(source))],
        };
        PlotRequest[] sobol = source.Run.Table("sensitivity") is null ? [] : [Showing("sensitivity", PlotKind.Sensitivity)];
        PlotRequest[] effects = source.Run.Table("effects") is null ? [] : [Showing("effects", PlotKind.Effects)];
        return [.. overAxes, .. OfSinglePoints(source), .. OfManySpecies(source), .. sobol, .. effects];
    }

    private static IEnumerable<PlotRequest> OfManySpecies(Source source)
    {
        var (study, axes) = (source.Study, PlotAxes.Main(source.Study.Plan).Length);
        string[] large =
            [.. ReportedFamilies.Of(study).Where(family => family.Count > Picture.DefaultVariables).Select(one => one.Name)];
        if (large.Length > 0 && (axes == 1 || ReportedFamilies.IsOverTime(study, null)))
        {
            yield return Showing("patches", PlotKind.Patches, large.Take(Picture.DefaultVariables));
        }

        var isScattered = PlotAxes.Scattered(study.Plan) is not null;
        if ((source.Census.HasManyCommunities || study.Observe.Contains(PlotRequest.Richness)) && (axes > 0 || isScattered))
        {
            var kind = axes switch { 2 => PlotKind.Map, 1 => PlotKind.Line, _ => PlotKind.Scatter };
            yield return Showing(PlotRequest.Richness, kind, PlotRequest.Richness);
        }
    }

    private static PlotRequest Showing(string name, PlotKind kind, params IEnumerable<string> columns) =>
        new(name, kind) { Show = [.. columns.Select(column => new[] { column })] };

    /// <summary>None stands for the model's variables.</summary>
    private static string[] Headline(Source source) => source.Study.Analysis.HeadlineColumns(source.Study);

    private static IEnumerable<string> Results(Source source) => Headline(source) is [_, ..] some ? some : source.Variables;

    private static IEnumerable<PlotRequest> Maps(Source source)
    {
        var (study, census) = (source.Study, source.Census);
        var values = Showing(census.HasRegimes ? "densities" : "values", PlotKind.Map, Headline(source));
        var flags = source.Run.Points.Columns.Where(column => column.Kind == ColumnKind.Flag).Select(column => column.Wanted);
        var drawn = Results(source).Take(Picture.DefaultVariables).Select(name => source.Find(name).Column.Wanted);
        (string Name, string[] Columns)[] others =
        [
            ("regime", census.HasRegimes ? ["regime"] : []),
            ("alternatives", census.Alternatives is { } count ? [count] : []),
            ("hydra", [.. flags]),
            ("isoclines", [.. study.Contours.Select(contour => contour.Column).Except(drawn)]),
        ];
        return others.Where(map => map.Columns.Length > 0).Select(map => Showing(map.Name, PlotKind.Map, map.Columns))
            .Append(values with { Where = census.Has("stable") ? "stable" : null })
            .Concat(Diagnostics(source, PlotKind.Map));
    }

    private static IEnumerable<PlotRequest> Lines(Source source) =>
    [
        source.Census.HasRegimes || source.Study.Time.Window is not null
            ? Showing("bifurcation", PlotKind.Bifurcation)
            : Showing("values", PlotKind.Line, Headline(source)),
        .. Diagnostics(source, PlotKind.Line),
    ];

    /// <summary>The number that best describes each regime that occurs.</summary>
    private static IEnumerable<PlotRequest> Diagnostics(Source source, PlotKind kind) =>
        new (string Regime, string Column)[] { ("stable", PlotRequest.Resilience), ("cycle", "period"), ("chaos", "lyapunov") }
            .Where(pair => source.Census.Has(pair.Regime))
            .Select(pair => Showing(pair.Column, kind, pair.Column) with { Log = source.Study.Model.IsMap ? ["period"] : [] });

    private static IEnumerable<PlotRequest> Scatters(Source source)
    {
        if (PlotAxes.Scattered(source.Study.Plan)!.Names.Count > 1)
        {
            yield return Showing("scatter", PlotKind.Scatter, source.Census.HasRegimes ? "regime" : Results(source).First());
        }

        foreach (var column in Results(source).Take(3).Select(name => source.Find(name).Column))
        {
            yield return Showing($"scatter-{column.Name}", PlotKind.Scatter) with { Y = column.Wanted };
        }
    }

    /// <summary>Pictures with a curve for each point show the ends and the middle of the first range.</summary>
    private static IEnumerable<PlotRequest> OfSinglePoints(Source source)
    {
        var varied = source.Dimensions.FirstOrDefault(axis => axis.Count > 1 && (axis.IsRange || axis.IsScattered));
        var at = varied is null ? [] : new Dictionary<int, long[]> { [varied.Index] = varied.Spread(3) };
        if (source.Study.Analysis.Draws(PlotKind.Trait))
        {
            // Cases and lists have first call on the panels.
            var crowded = source.Dimensions.Any(axis => axis != varied && !axis.IsRange && axis.Count > 1);
            yield return new PlotRequest("trait", PlotKind.Trait) { At = crowded ? [] : at };
        }

        var isPlane = varied is null
            && source.Study.Model.States.Length == 2 && source.Study.Analysis.Draws(PlotKind.Phase);
        if (isPlane)
        {
            // Starts share a plane, and anything else changes it.
            var starts = source.Dimensions.FirstOrDefault(axis => axis.Count > 1 && Wording.IsState(source.Study, axis.Name));
            yield return new PlotRequest("phase", PlotKind.Phase) { Overlay = starts?.Name };
        }

        if (source.Run.Table("samples") is not null && source.Study.Time.Samples is { Count: > 1 })
        {
            var overlay = varied?.Name ?? PlotAxes.Drawable(source.Study.Plan).Select(PlotAxes.NameOf).FirstOrDefault();
            yield return new PlotRequest("time", PlotKind.Time) { At = at, Overlay = overlay };
            if (source.Study.Model.States.Length > 1 && !isPlane)
            {
                yield return new PlotRequest("phase", PlotKind.Phase) { At = at, Overlay = overlay };
            }
        }
    }
}
