using SweepEngine.Continuation.Tables;

namespace SweepEngine.Plots.Reading;

/// <summary>
/// A solution at a value of the range: each drawn variable's lowest and highest value, which at an equilibrium are one.
/// </summary>
internal sealed record BranchVertex(double X, double[] Low, double[] High, double Period = double.NaN);

/// <summary>A part of a branch with one stability.</summary>
/// <param name="Stability">As the tables have it.</param>
/// <param name="Present">For equilibria, the species. Null for cycles.</param>
/// <param name="Vertices">In order.</param>
internal sealed record BranchSegment(string Stability, string? Present, List<BranchVertex> Vertices)
{
    public bool IsStable => Stability == "stable";

    public bool IsOfCycles => Present is null;
}

/// <summary>A bifurcation over one range.</summary>
internal sealed record SpecialPoint(string Kind, string? Criticality, bool ChangesStability, bool IsOfCycles, BranchVertex Vertex);

/// <summary>One slice's rows of <c>branches</c>, <c>cycles</c> and <c>bifurcations</c>, for some variables.</summary>
internal sealed class StoredDiagram
{
    /// <summary>A branch keeps a vertex for about every such share of the range, and where it turns.</summary>
    private const double Resolution = 1.0 / 1500;

    public List<BranchSegment> Segments { get; } = [];

    public List<SpecialPoint> Points { get; } = [];

    public static bool Exists(Source source, Slicing slicing, IEnumerable<string> variables) =>
        SliceRows.Spans(source, slicing, DiagramTables.Branches)
        && variables.All(name => source.Run.Table(DiagramTables.Branches)!.Result($"{name}_eq") is not null);

    /// <summary>One for each slice.</summary>
    public static StoredDiagram[] Read(Source source, Slicing slicing, string[] variables)
    {
        StoredDiagram[] diagrams = [.. slicing.Slices.Select(_ => new StoredDiagram())];
        var (labels, count) = (source.Run.Labels, variables.Length);
        IEnumerable<(int Slice, double[] Values)> Rows(string table, string[] first, params string[] suffixes) =>
            source.Run.Table(table) is null ? []
            : SliceRows.Read(
                source, slicing, table,
                    [.. first, .. suffixes.SelectMany(suffix => variables.Select(name => $"{name}_{suffix}"))]);
        void Add(IEnumerable<(int Slice, double[] Values)> rows, bool areCycles)
        {
            foreach (var branch in rows.GroupBy(row => row.Values[2]))
            {
                var vertices = branch.Select(row => row.Values).ToList();
                var present = areCycles ? null : vertices.CountBy(row => row[4]).MaxBy(entry => entry.Value).Key as double?;
                diagrams[branch.First().Slice].AddBranch(
                    vertices.ConvertAll(
                        row => new BranchVertex(row[0], row[5..(5 + count)], row[^count..], areCycles ? row[4] : double.NaN)),
                    vertices.ConvertAll(row => labels.Text(row[3])!),
                    present is { } code ? labels.Text(code) : null);
            }
        }

        Add(Rows(DiagramTables.Branches, ["branch", "stability", "present"], "eq"), areCycles: false);
        Add(Rows(DiagramTables.Cycles, ["branch", "stability", "period"], "min", "max"), areCycles: true);
        foreach (var (slice, row) in Rows(
            DiagramTables.Bifurcations, ["kind", "criticality", "changes_stability", "period"], "at"))
        {
            var kind = labels.Text(row[2])!;
            var cycle = kind == "hopf" || double.IsNaN(row[5])
                ? null
                : diagrams[slice].Segments.SelectMany(segment => segment.Vertices)
                .FirstOrDefault(level => level.X == row[0] && level.Period == row[5]);
            diagrams[slice].Points.Add(
                new(kind, labels.Text(row[3]), row[4] == 1, cycle is not null, cycle ?? new(row[0], row[6..], row[6..])));
        }

        var scale = slicing.X!.Scale();
        foreach (var levels in diagrams.SelectMany(diagram => diagram.Segments).Select(segment => segment.Vertices))
        {
            int Cell(int at) => (int)(scale.Position(levels[at].X) / Resolution);
            List<BranchVertex> kept = levels.Count < 3 / Resolution ? [.. levels]
                : [.. levels.Where((_, at) => at == 0 || at == levels.Count - 1 || Cell(at) != Cell(at - 1) || at % 64 == 0)];
            levels.Clear();
            levels.AddRange(kept);
        }

        return diagrams;
    }

    /// <summary>A bifurcation is a neutral vertex, so a step takes its stability from whichever end has one.</summary>
    private void AddBranch(List<BranchVertex> levels, List<string> stabilities, string? present)
    {
        bool IsBetweenSigns(int step) => stabilities.Skip(step).Take(4).Any(stability => stability != "neutral");
        for (var i = 1; i < levels.Count; i++)
        {
            var stability = stabilities[i] == "neutral" ? stabilities[i - 1] : stabilities[i];
            if (stability == "neutral" && i > 1 && Segments[^1].Stability != "neutral" && IsBetweenSigns(i))
            {
                // The step runs from one bifurcation straight to the next.
                stability = Segments[^1].IsStable ? "unstable" : "stable";
            }

            if (i == 1 || Segments[^1].Stability != stability)
            {
                Segments.Add(new BranchSegment(stability, present, [levels[i - 1]]));
            }

            Segments[^1].Vertices.Add(levels[i]);
        }
    }
}
