using SweepEngine.Input;
using SweepEngine.Studies;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Analyses.Results;

/// <summary>Finds the column that a name in a picture stands for.</summary>
internal static class PlotColumns
{
    private static readonly string[] Suffixes = ["_eq", "_mean", "_final", "_value", "_opt", "_t", ""];

    /// <summary>The column that best describes the variable of that name, or else the column of that name.</summary>
    public static string? Resolve(string name, IEnumerable<string> columns) =>
        Suffixes.Select(suffix => name + suffix).FirstOrDefault(columns.Contains)
        ?? (name == PlotRequest.Resilience && columns.Contains("eig_re") ? "eig_re" : null);

    /// <summary>Runs before any point is computed, so that a misspelt column cannot surface at the end of a long run.</summary>
    /// <exception cref="InputException">A picture names something that the analysis's tables do not hold.</exception>
    public static void Check(StudyDefinition study, IReadOnlyList<ResultTable> tables)
    {
        var problems = new Problems();
        foreach (var request in study.Plots)
        {
            // Without samples, a phase portrait's orbits come from the model.
            var table = request.Kind is not (PlotKind.Time or PlotKind.Phase) ? tables[0]
                : tables.FirstOrDefault(one => one.Name == "samples") ?? new ResultTable("samples", [.. study.Columns("t")]);
            var names = table.Columns.Select(column => column.Name).ToList();
            var hasEnvelopes = request.Kind == PlotKind.Bifurcation
                && names.Exists(name => name.EndsWith("_min", StringComparison.Ordinal));
            var sampled = request.Kind == PlotKind.Scatter ? PlotAxes.Scattered(study.Plan)!.Names : [];
            foreach (var (name, place) in request.Mentions)
            {
                var isColour = request.Kind == PlotKind.Map
                    || (request.Kind == PlotKind.Scatter && name != request.X && name != request.Y);
                var found = Resolve(name, names) is { } column ? table.Columns[names.IndexOf(column)] : null;
                var fault = (found, isColour) switch
                {
                    (_, false) when sampled.Contains(name) => null,
                    (null, _) when name == PlotRequest.Richness && names.Contains("present") && !hasEnvelopes => null,
                    (null, _) => $"The results have no '{name}'." + (study.Model.Expressions.ContainsKey(name)
                        ? $" Add it to 'observe', as in observe = [\"{name}\"]."
                        : Spelling.Hint(name, names.Concat(study.Model.States.Select(state => state.Name!)).Concat(sampled))),
                    ({ Kind: ColumnKind.Label }, false) =>
                        $"'{name}' is text, which only the colours of a map or a scatter can show.",
                    _ when hasEnvelopes && !names.Contains($"{name}_min") =>
                        $"'{name}' is not a variable with a range to draw. Use kind = \"line\".",
                    _ => null,
                };
                if (fault is not null)
                {
                    problems.Add(place, fault);
                }
            }
        }

        problems.ThrowIfAny();
    }
}
