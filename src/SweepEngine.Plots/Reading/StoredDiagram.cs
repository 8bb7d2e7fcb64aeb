using SweepEngine.Continuation.Tables;
using SweepEngine.Plots.Drawing;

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
internal sealed record SpecialPoint(
    string Kind, string? Criticality, bool ChangesStability, bool IsOfCycles, BranchVertex Vertex);

/// <summary>One slice's rows of <c>branches</c>, <c>cycles</c> and <c>bifurcations</c>, for some variables.</summary>
internal sealed class StoredDiagram
{
    /// <summary>A long segment keeps a vertex for about every such share of the range.</summary>
    private const double Resolution = 1.0 / 1500;

    /// <summary>It also keeps one vertex in so many, for where it runs upright, as near a fold.</summary>
    private const int KeptStride = 64;

    /// <summary>So many neutral vertices in a row are a neutral stretch, and not neighbouring bifurcations.</summary>
    private const int NeutralRun = 4;

    public List<BranchSegment> Segments { get; } = [];

    public List<SpecialPoint> Points { get; } = [];

    public static bool Exists(PlotSource source, Slicing slicing, IEnumerable<string> variables) =>
        SliceRows.Spans(source, slicing, DiagramTables.Branches)
        && variables.All(name => source.Run.Table(DiagramTables.Branches)!.Result($"{name}_eq") is not null);

    /// <summary>One for each slice.</summary>
    public static StoredDiagram[] Read(PlotSource source, Slicing slicing, string[] variables)
    {
        StoredDiagram[] diagrams = [.. slicing.Slices.Select(_ => new StoredDiagram())];
        var labels = source.Run.Labels;
        IEnumerable<string> Each(string suffix) => variables.Select(name => $"{name}_{suffix}");
        IEnumerable<SliceRow> Rows(string table, string[] columns) =>
            source.Run.Table(table) is null ? [] : SliceRows.Read(source, slicing, table, columns);
        List<string> Stabilities(IEnumerable<SliceRow> rows) => [.. rows.Select(row => labels.Text(row.Values[1])!)];

        var equilibria = Rows(DiagramTables.Branches, ["branch", "stability", "present", .. Each("eq")]);
        foreach (var branch in equilibria.GroupBy(row => row.Values[0]))
        {
            // A species is absent at the vertex where it invades, so the branch is named by its commonest community.
            var present = branch.CountBy(row => row.Values[2]).MaxBy(entry => entry.Value).Key;
            var vertices = branch.Select(row => new BranchVertex(row.X, row.Values[3..], row.Values[3..]));
            diagrams[branch.First().Slice].AddBranch([.. vertices], Stabilities(branch), labels.Text(present));
        }

        var cycles = Rows(DiagramTables.Cycles, ["branch", "stability", "period", .. Each("min"), .. Each("max")]);
        var highs = 3 + variables.Length;
        foreach (var branch in cycles.GroupBy(row => row.Values[0]))
        {
            var vertices = branch.Select(
                row => new BranchVertex(row.X, row.Values[3..highs], row.Values[highs..], Period: row.Values[2]));
            diagrams[branch.First().Slice].AddBranch([.. vertices], Stabilities(branch), present: null);
        }

        string[] described = ["kind", "criticality", "changes_stability", "period"];
        foreach (var (slice, x, _, values) in Rows(DiagramTables.Bifurcations, [.. described, .. Each("at")]))
        {
            var kind = labels.Text(values[0])!;
            var cycle = kind == "hopf" ? null : diagrams[slice].CycleAt(x, period: values[3]);
            var vertex = cycle ?? new BranchVertex(x, values[4..], values[4..]);
            var point = new SpecialPoint(kind, labels.Text(values[1]), values[2] == 1, cycle is not null, vertex);
            diagrams[slice].Points.Add(point);
        }

        var scale = slicing.X!.Scale();
        foreach (var segment in diagrams.SelectMany(diagram => diagram.Segments))
        {
            Thin(segment.Vertices, scale);
        }

        return diagrams;
    }

    private static void Thin(List<BranchVertex> vertices, Scale scale)
    {
        if (vertices.Count < 3 / Resolution)
        {
            return;
        }

        int Cell(int at) => (int)(scale.Position(vertices[at].X) / Resolution);
        bool IsKept(int at) => at % KeptStride == 0 || at == vertices.Count - 1 || Cell(at) != Cell(at - 1);
        var kept = vertices.Where((_, at) => IsKept(at)).ToList();
        vertices.Clear();
        vertices.AddRange(kept);
    }

    private BranchVertex? CycleAt(double x, double period) => double.IsNaN(period)
        ? null
        : Segments.SelectMany(segment => segment.Vertices).FirstOrDefault(at => at.X == x && at.Period == period);

    /// <summary>A bifurcation is a neutral vertex, so a step takes its stability from whichever end has one.</summary>
    private void AddBranch(List<BranchVertex> vertices, List<string> stabilities, string? present)
    {
        bool IsSoonDecided(int step) => stabilities.Skip(step).Take(NeutralRun).Any(later => later != "neutral");
        for (var i = 1; i < vertices.Count; i++)
        {
            var stability = stabilities[i] == "neutral" ? stabilities[i - 1] : stabilities[i];
            if (stability == "neutral" && i > 1 && Segments[^1].Stability != "neutral" && IsSoonDecided(i))
            {
                // The step runs from one bifurcation straight to the next.
                stability = Segments[^1].IsStable ? "unstable" : "stable";
            }

            if (i == 1 || Segments[^1].Stability != stability)
            {
                Segments.Add(new BranchSegment(stability, present, [vertices[i - 1]]));
            }

            Segments[^1].Vertices.Add(vertices[i]);
        }
    }
}
