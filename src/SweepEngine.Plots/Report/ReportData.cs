using System.Text;
using System.Text.Json;
using SweepEngine.Analyses.Results;
using SweepEngine.Planning;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Report;

/// <summary>
/// Describes a sample of the points to report.js. The JSON writer escapes whatever could end a script element.
/// </summary>
internal static class ReportData
{
    /// <summary>More vertices would make the chart slow, so the curves are then left out.</summary>
    private const int MostVertices = 40_000;

    /// <summary>Of one column. Further texts are shown as an ellipsis.</summary>
    private const int MostTexts = 2000;

    public static string Json(PlotSource source, ReportSample kept, PlotRequest main)
    {
        using var text = new MemoryStream();
        using (var json = new Utf8JsonWriter(text))
        {
            json.WriteStartObject();
            var opening = main.Show is [[var shown, ..], ..] ? shown : "";
            json.WriteString("opening", PlotColumns.Resolve(opening, kept.Kept.Select(column => column.Name)));
            WriteAxis(json, "x", kept.Slicing.X, kept.X);
            WriteAxis(json, "y", kept.Slicing.Y, kept.Y);
            WriteObjects(json, "slicers", kept.Slicing.Others, other =>
            {
                json.WriteString("label", other.Dimension.Label);
                WriteArray(json, "options", other.Positions.Select(other.Dimension.Describe), json.WriteStringValue);
            });
            WriteObjects(json, "outcomes", source.Census.Outcomes, outcome =>
            {
                json.WriteString("text", outcome.Text);
                json.WriteString("colour", outcome.Colour.ToStringRGB());
                json.WriteBoolean("unsettled", outcome.IsUnsettled);
            });
            var palettes = new List<string>();
            WriteObjects(json, "columns", Enumerable.Range(0, kept.Kept.Count), column =>
            {
                WriteColumn(json, source, kept, column);
                WriteColouring(json, source, kept, column, palettes);
            });
            WriteArray(json, "palettes", palettes, json.WriteStringValue);
            json.WriteString("clippedNote", ColourScale.ClippedNote);
            WriteObjects(json, "curves", CurvesThatFit(source, kept), curve =>
            {
                json.WriteNumber("slice", curve.Slice);
                json.WriteString("kind", curve.Kind);
                json.WriteString("quantity", curve.Quantity);
                var isIsocline = curve.Kind == StoredContour.Isocline;
                json.WriteString("name", isIsocline ? $"{curve.Quantity} = {curve.Name}" : curve.Name);
                json.WriteString("colour", curve.Pen.Colour.ToStringRGB());
                json.WriteString("dash", isIsocline ? "solid" : curve.Pen.DashName);
                WriteArray(json, "x", curve.Vertices.Select(vertex => vertex.X), json.WriteNumberValue);
                WriteArray(json, "y", curve.Vertices.Select(vertex => vertex.Y), json.WriteNumberValue);
            });
            json.WriteBase64String("packed", kept.Pack());
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(text.GetBuffer().AsSpan(0, (int)text.Length));
    }

    private static List<StoredContour> CurvesThatFit(PlotSource source, ReportSample kept)
    {
        // A curve's own keys take about as much room as three vertices.
        var curves = StoredContours.Read(source, kept.Slicing, []);
        return curves.Sum(curve => 3 + curve.Vertices.Count) <= MostVertices ? curves : [];
    }

    private static void WriteAxis(Utf8JsonWriter json, string key, Dimension? axis, Binning cells)
    {
        if (axis is null)
        {
            return;
        }

        json.WriteStartObject(key);
        json.WriteString("name", axis.Name);
        json.WriteString("label", axis.Label);
        json.WriteNumber("count", axis.Count);
        json.WriteNumber("stride", axis.Stride);
        json.WriteNumber("cells", cells.Count);
        json.WriteBoolean("scattered", axis.IsScattered);
        if (axis.Axis is RangeAxis range)
        {
            json.WriteNumber("from", range.From);
            json.WriteNumber("to", range.To);
            json.WriteBoolean("log", range is { Logarithmic: true, From: > 0 });
            json.WriteBoolean("geometric", range.Logarithmic);
            var scale = axis.Scale();
            var edges = Enumerable.Range(0, cells.Count + 1).Select(edge => scale.ValueAt(cells.Place(edge - 0.5)));
            WriteArray(json, "edges", edges, json.WriteNumberValue);
        }
        else if (axis.Axis is ListAxis list)
        {
            WriteArray(json, "values", list.Values, json.WriteNumberValue);
        }

        json.WriteEndObject();
    }

    private static void WriteColumn(Utf8JsonWriter json, PlotSource source, ReportSample kept, int index)
    {
        var column = kept.Kept[index];
        json.WriteString("name", column.Name);
        json.WriteString("label", column.Axis is null
            ? Wording.Column(source.Study, column.Wanted)
            : Wording.Axis(source.Study, column.Axis));
        json.WriteString("kind", column.Kind.ToString());
        json.WriteBoolean("sampled", column.Axis is not null);
        json.WriteBoolean("log", column.Axis is { } axis && PlotAxes.IsSampledByLogarithm(source.Study.Plan, axis));
        if (column.Kind == ColumnKind.Label)
        {
            json.WriteStartObject("texts");
            var texts = kept.Renumber(index, source.Run.Labels);
            for (var code = 0; code < Math.Min(texts.Count, MostTexts); code++)
            {
                json.WriteString(Numerals.Fixed(code, 0), texts[code]);
            }

            json.WriteEndObject();
        }
    }

    /// <summary>Writes how a map of a column is coloured, by the rules of a picture's.</summary>
    /// <param name="json">Within the column's object.</param>
    /// <param name="source">The run.</param>
    /// <param name="kept">The report's points.</param>
    /// <param name="index">Which of their columns.</param>
    /// <param name="palettes">The different palettes so far, as <see cref="Encoded"/> gives them.</param>
    private static void WriteColouring(
        Utf8JsonWriter json, PlotSource source, ReportSample kept, int index, List<string> palettes)
    {
        var column = kept.Kept[index];
        var label = Wording.Column(source.Study, column.Wanted);
        var quantity = new Quantity(column.Name, column, label, label);
        var colouring = new Colouring(quantity, source.Census.Outcomes, new Look(PictureStyle.Default));

        // The classes of the values 0, 1, 2 and so on, if there is no bar, and last the class of a missing value.
        var classes = colouring.Classes[(colouring.HasBar ? colouring.Missing : 0)..(colouring.Missing + 1)];
        WriteObjects(json, "classes", classes, kind =>
        {
            json.WriteString("text", kind.Text);
            json.WriteString("colour", kind.Colour.ToStringRGB());
        });

        // Along a single axis a value is a height, and needs no colour bar.
        var isColoured = kept.Slicing is { Y: not null } or { X.IsScattered: true };
        if (!isColoured || !colouring.HasBar || column.Axis is not null)
        {
            return;
        }

        var (extremes, sample) = kept.Spread(index);
        void WriteBar(string key, bool logarithmic)
        {
            var bar = new ColourScale(ColourScale.Range(label, extremes, sample, logarithmic));
            var palette = Encoded(bar);
            if (!palettes.Contains(palette))
            {
                palettes.Add(palette);
            }

            json.WriteStartObject(key);
            json.WriteNumber("min", bar.Scale.Min);
            json.WriteNumber("max", bar.Scale.Max);
            json.WriteNumber("palette", palettes.IndexOf(palette));
            var placed = extremes.Where(value => !double.IsNaN(bar.Scale.Position(value)));
            json.WriteBoolean("isClipped", !placed.All(bar.Scale.Holds));
            json.WriteEndObject();
        }

        WriteBar("bar", logarithmic: false);
        WriteBar("logBar", logarithmic: true);
    }

    /// <summary>A bar's colours as red, green and blue bytes, in base 64.</summary>
    private static string Encoded(ColourScale bar)
    {
        var bytes = new byte[3 * ColourScale.Shades];
        for (var shade = 0; shade < ColourScale.Shades; shade++)
        {
            var colour = bar.Colours[shade];
            bytes[3 * shade] = colour.R;
            bytes[3 * shade + 1] = colour.G;
            bytes[3 * shade + 2] = colour.B;
        }

        return Convert.ToBase64String(bytes);
    }

    private static void WriteArray<T>(Utf8JsonWriter json, string key, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(key);
        foreach (var item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }

    private static void WriteObjects<T>(Utf8JsonWriter json, string key, IEnumerable<T> items, Action<T> write) =>
        WriteArray(json, key, items, item =>
        {
            json.WriteStartObject();
            write(item);
            json.WriteEndObject();
        });
}
