using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// The bifurcation diagram of long-run dynamics: each variable's range, its mean, its peaks, and other attractors.
/// </summary>
internal sealed class EnvelopePicture : LinePicture
{
    private static readonly Color Fill = Hue.Tint(Hue.Purple, 0.28);
    private static readonly Pen Edge = new(Hue.Purple, 1.1f);
    private static readonly Pen MeanPen = new(Hue.Blue, 2.3f);

    private readonly (string Name, Quantity Low, Quantity High, Quantity Mean)[] variables;

    public EnvelopePicture(Source source, PlotRequest request)
        : base(source, request)
    {
        variables = [.. Shown(shared: false).Select(group => group[0]).Select(mean =>
            (mean.Name, source.Find($"{mean.Name}_min", request.Where), source.Find($"{mean.Name}_max", request.Where), mean))];
        Array.ForEach([.. variables.SelectMany(variable => new[] { variable.Low, variable.High })], Follow);
    }

    public override Figure Draw()
    {
        var (figure, order) = Arrange(variables.Length, Slicing, LineAspect);
        NoteOmittedVariables(figure);
        var others = OtherAttractors();
        IEnumerable<double> Heights(int group, int slice) => new[] { variables[group].Low, variables[group].High }
            .SelectMany(edge => TraceOf(edge, slice).Points()).Select(point => point.Y)
            .Concat(others[group, slice].Select(point => point.Y));

        Scale[] scales = [.. variables.Select((variable, group) => ScaleFor(
            LabelOf(group, variable.Mean.Legend),
            [variable.Name],
            Slicing.Slices.SelectMany(slice => Heights(group, slice.Index)),
            margin: 0.07))];
        var peaks = Peaks(scales, Figure.PanelWidth(figure.Columns));
        figure.Key.Line("mean", MeanPen);
        foreach (var (group, slice) in order)
        {
            var panel = new Panel(Slicing.Panels[slice], X, scales[group]);
            var (_, low, high, mean) = variables[group];
            TracePoint[] lows = TraceOf(low, slice).Points(), highs = TraceOf(high, slice).Points();
            Shade(panel, figure.Key, lows, highs);
            Marks.Draw(figure, panel, slice);
            new Stroke(panel, lows, Slicing.X).Draw(Edge);
            new Stroke(panel, highs, Slicing.X).Draw(Edge);
            peaks[group, slice].Draw(panel, figure.Key, "peaks and troughs", Hue.Ink);

            // At an equilibrium all of these coincide, and the mean covers them.
            new Stroke(panel, TraceOf(mean, slice).Points(), Slicing.X).Draw(MeanPen);
            if (others[group, slice].Count > 0)
            {
                panel.Markers(others[group, slice], Hue.Vermilion, 3.5f);
                figure.Key.Marker("extremes of other attractors", Hue.Vermilion, 5);
            }

            figure.Panels.Add(panel);
        }

        return figure;
    }

    private static void Shade(Panel panel, Key key, TracePoint[] lows, TracePoint[] highs)
    {
        // On a logarithmic scale a lowest value of zero lies below the panel.
        var floor = panel.Y.ValueAt(-0.1);
        foreach (var (below, above) in Unbroken(lows).Zip(Unbroken(highs)))
        {
            var outline = below.Concat(Enumerable.Reverse(above));
            panel.Area(outline.Select(point => new Coordinates(point.X, Math.Max(point.Y, floor))), Fill);
            key.Patch(below.SequenceEqual(above) ? "" : "lowest to highest", Fill);
        }
    }

    private static IEnumerable<TracePoint[]> Unbroken(TracePoint[] points)
    {
        for (int start = 0, end = 0; end <= points.Length; end++)
        {
            if (end == points.Length || double.IsNaN(points[end].Y))
            {
                if (end > start)
                {
                    yield return points[start..end];
                }

                start = end + 1;
            }
        }
    }

    private T[,] ForEachPanel<T>(Func<int, T> create)
    {
        var all = new T[variables.Length, Slicing.Slices.Count];
        for (var index = 0; index < all.Length; index++)
        {
            all[index % variables.Length, index / variables.Length] = create(index % variables.Length);
        }

        return all;
    }

    private Stipple[,] Peaks(Scale[] scales, int width)
    {
        var oscillates = Outcomes.Any(outcome => outcome.Regime is not ("equilibrium" or Outcome.Failure));
        var peaks = ForEachPanel(group => new Stipple(X, scales[group], width, (int)(width * LineAspect)));
        if (Source.Run.Table("peaks") is { } table && oscillates && Request.Where is null)
        {
            var codes = Array.ConvertAll(variables, variable => Source.Run.Labels.Code(variable.Name));
            foreach (var (batch, row, slice, x) in Rows(table, table.Result("variable")!, table.Result("value")!))
            {
                if (Array.IndexOf(codes, batch[2][row]) is >= 0 and var group)
                {
                    peaks[group, slice].Add(x, batch[3][row]);
                }
            }
        }

        return peaks;
    }

    // Attractor 0 is the one that the lines already show.
    private List<Coordinates>[,] OtherAttractors()
    {
        var others = ForEachPanel(_ => new List<Coordinates>());
        if (Source.Run.Table("attractors") is { } table && Source.Census.Alternatives is not null)
        {
            StoredColumn[] extremes =
                [.. variables.SelectMany(one => new[] { table.Result(one.Low.Name)!, table.Result(one.High.Name)! })];
            var every = Math.Max(1, Slicing.X!.Count / 1000);
            var rows = Rows(table, [table.Result("attractor")!, .. extremes])
                .Where(at => at.Batch[2][at.Row] > 0 && Slicing.X.PositionOf((long)at.Batch[0][at.Row]) % every == 0);
            foreach (var (batch, row, slice, x) in rows)
            {
                for (var column = 0; column < extremes.Length; column++)
                {
                    others[column / 2, slice].Add(new Coordinates(x, batch[3 + column][row]));
                }
            }
        }

        return others;
    }

    /// <summary>The rows of the slices shown. The batch has the point, the axis, and then the columns asked for.</summary>
    private IEnumerable<(ColumnBatch Batch, int Row, int Slice, double X)> Rows(
        StoredTable table, params StoredColumn[] columns) =>
        from batch in Source.Read(table, [table.Find("point")!, table.Axis(Slicing.X!.Name)!, .. columns])
        from row in Enumerable.Range(0, batch.Count)
        let slice = Slicing.SliceOf((long)batch[0][row])
        where slice >= 0
        select (batch, row, slice, batch[1][row]);
}
