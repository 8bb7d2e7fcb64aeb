using ScottPlot;
using SweepEngine.Continuation.Tables;
using SweepEngine.Plots.Drawing;
using SweepEngine.Studies;

namespace SweepEngine.Plots.Reading;

/// <summary>A boundary or an isocline within one slice. Along a single axis it is a point, and Y is 0.</summary>
internal sealed record StoredContour(int Slice, string Kind, string? Quantity, double Level, List<Coordinates> Vertices)
{
    public const string Isocline = "isocline";
    public const string SubcriticalHopf = "subcritical-hopf";

    public string Name => Kind == Isocline ? Numerals.Text(Level) : Wording.Boundary(Kind, Quantity);

    /// <summary>Whether it is a point of codimension two.</summary>
    public bool IsLandmark => Kind is "bogdanov-takens" or "cusp" or "generalised-hopf";

    public Pen Pen => Kind switch
    {
        "hopf" => Drawn(Hue.Ink, null),
        "transcritical" or "pitchfork" => Drawn(Hue.Ink, Pen.Dashed),
        "fold" => Drawn(Hue.Ink, Pen.DashDotted),
        SubcriticalHopf => Drawn(Hue.Red, null) with { Width = 2.2f },
        "period-doubling" => Drawn(Hue.Violet, null),
        "fold-of-cycles" => Drawn(Hue.Violet, Pen.DashDotted),
        "torus" => Drawn(Hue.Violet, Pen.Dotted),
        _ => Drawn(Hue.Ink, Pen.Dotted),
    };

    private static Pen Drawn(Color colour, float[]? dashes) => new(colour, 1.5f, dashes, Hue.Paper.WithAlpha(0.75));
}

/// <summary>Reads the curves of <c>contours</c> for a picture, and for a map what <c>bifurcations</c> adds to them.</summary>
internal sealed class StoredContours(Slicing slicing)
{
    private const int MostVertices = 200_000;

    /// <summary>Vertices closer than this share of a panel are merged.</summary>
    private const double Resolution = 0.002;

    private readonly Scale x = slicing.X!.Scale();
    private readonly Scale y = (slicing.Y ?? slicing.X!).Scale();
    private readonly List<StoredContour> curves = [];
    private int vertices;

    public static List<StoredContour> Read(Source source, Slicing slicing, List<string> notes)
    {
        if (!SliceRows.CanPlace(source, slicing))
        {
            return [];
        }

        var reader = new StoredContours(slicing);
        var hasBifurcations = slicing.Y is not null && SliceRows.Spans(source, slicing, DiagramTables.Bifurcations);
        reader.ReadContours(source, withHopf: !hasBifurcations);
        if (hasBifurcations)
        {
            reader.ReadBifurcations(source);
        }

        notes.AddRange(reader.vertices > MostVertices ? ["The contours are too many to draw."] : []);
        return reader.vertices > MostVertices ? [] : reader.curves;
    }

    private void ReadContours(Source source, bool withHopf)
    {
        var (labels, current) = (source.Run.Labels, double.NaN);
        var rows = source.Run.Table("contours") is null
            ? []
            : SliceRows.Read(source, slicing, "contours", "curve", "kind", "quantity", "level");
        foreach (var (slice, row) in rows.Where(at => withHopf || labels.Text(at.Values[3]) != "hopf")
            .TakeWhile(_ => vertices <= MostVertices))
        {
            if (row[2] != current || slicing.Y is null)
            {
                curves.Add(new StoredContour(slice, labels.Text(row[3])!, labels.Text(row[4]), row[5], []));
            }

            current = row[2];
            Extend(new Coordinates(row[0], slicing.Y is null ? 0 : row[1]));
        }
    }

    /// <summary>
    /// The stretches on which stability changes, unless <c>contours</c> has them, and the points that organise them.
    /// </summary>
    private void ReadBifurcations(Source source)
    {
        var (labels, hasContours) = (source.Run.Labels, source.Study.Analysis.IsSteadyState);
        double[]? before = null;
        var rows = SliceRows.Read(
            source, slicing, DiagramTables.Bifurcations, "curve", "kind", "changes_stability", "criticality", "period");
        foreach (var (slice, row) in rows.TakeWhile(_ => vertices <= MostVertices))
        {
            var (kind, shows) = (labels.Text(row[3])!, row[4] == 1);
            var isJoined = before is not null && before[2] == row[2] && before[4] == 1;
            var criticality = labels.Text(isJoined && double.IsNaN(row[5]) ? before![5] : row[5]);
            kind = criticality == "subcritical" ? StoredContour.SubcriticalHopf : kind;
            var curve = new StoredContour(slice, kind, null, double.NaN, isJoined ? [new(before![0], before[1])] : []);
            if (shows && (curve.IsLandmark || !hasContours || row[6] > 0 || kind is "hopf" or StoredContour.SubcriticalHopf))
            {
                curves.AddRange(isJoined && curves is [.., var last] && last.Kind == kind ? [] : [curve]);
                Extend(new Coordinates(row[0], row[1]));
            }

            before = row;
        }
    }

    private void Extend(Coordinates vertex)
    {
        var line = curves[^1].Vertices;
        if (line is [.., var a, var b]
            && Math.Abs(x.Position(a.X) - x.Position(b.X)) < Resolution
            && Math.Abs(y.Position(a.Y) - y.Position(b.Y)) < Resolution)
        {
            line.RemoveAt(line.Count - 1);
        }
        else
        {
            vertices++;
        }

        line.Add(vertex);
    }
}
