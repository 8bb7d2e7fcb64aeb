using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Kinds.Diagrams;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// The bifurcation diagram of long-run dynamics: each variable's range, its mean, its peaks, and other attractors.
/// </summary>
internal sealed class EnvelopePicture : LinePicture
{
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
        var (minima, maxima, band, means) =
            (Look.Shows(Layer.Minima), Look.Shows(Layer.Maxima), Look.Shows(Layer.Band), Look.Shows(Layer.Mean));
        var others = OtherAttractors(minima, maxima);
        bool[] drawn = [minima || band, maxima || band, means];
        IEnumerable<double> Heights(int group, int slice) =>
            new[] { variables[group].Low, variables[group].High, variables[group].Mean }.Where((_, line) => drawn[line])
                .SelectMany(line => TraceOf(line, slice).Points()).Select(point => point.Y)
                .Concat(others[group, slice].Select(point => point.Y));

        // A trough may lie above every lowest value, so the scale that holds only one kind of turn comes from the turns.
        Scale[] scales = [.. variables.Select((variable, group) => ScaleFor(
            LabelOf(group, variable.Mean.Legend),
            [variable.Name],
            Slicing.Slices.SelectMany(slice => Heights(group, slice.Index))
                .Concat(minima == maxima ? [] : Turns(minima, maxima).Where(turn => turn.Group == group).Select(turn => turn.Y)),
            margin: 0.07))];
        var width = Figure.PanelWidth(figure.Columns);
        var turns = ForEachPanel(group => new Stipple(X, scales[group], width, (int)(width * LineAspect)));
        foreach (var (group, slice, x, y) in Turns(minima, maxima))
        {
            turns[group, slice].Add(x, y);
        }

        var (meanPen, edge) = (new Pen(Look.Series(0, "mean"), 2.3f), new Pen(Look.Named("extremes") ?? Hue.Purple, 1.1f));
        var (dots, rivals) = (Look.Named("peaks") ?? Hue.Ink, Look.Named("others") ?? Hue.Vermilion);
        figure.Key.Line(means ? "mean" : "", meanPen);
        figure.Key.Line(band || !(minima || maxima) ? "" : Either(minima, maxima, "lowest", "highest"), edge);
        string[] names = [.. variables.Select(variable => variable.Name)];
        var diagrams = StoredDiagram.Exists(Source, Slicing, names) ? StoredDiagram.Read(Source, Slicing, names) : null;
        foreach (var (group, slice) in order)
        {
            var panel = new Panel(Slicing.Panels[slice], X, scales[group]);
            var (_, low, high, mean) = variables[group];
            TracePoint[] lows = TraceOf(low, slice).Points(), highs = TraceOf(high, slice).Points();
            Marks.DrawZones(figure, panel, slice);
            Shade(panel, figure.Key, band ? lows : [], highs);
            Marks.DrawMarks(figure, panel, slice);
            var followed = diagrams is null ? null : new DiagramLines(panel, figure.Key, Look, diagrams[slice], group);
            followed?.DrawBranches(meanPen.Colour, withStable: false);
            new SeriesLine(panel, minima ? lows : [], Slicing.X).Draw(edge);
            new SeriesLine(panel, maxima ? highs : [], Slicing.X).Draw(edge);
            turns[group, slice].Draw(panel, figure.Key, Either(minima, maxima, "troughs", "peaks"), dots);

            // At an equilibrium all of these coincide, and the mean covers them.
            new SeriesLine(panel, means ? TraceOf(mean, slice).Points() : [], Slicing.X).Draw(meanPen);
            if (others[group, slice].Count > 0)
            {
                panel.Markers(others[group, slice], rivals, 3.5f);
                figure.Key.Marker("extremes of other attractors", rivals, 5);
            }

            followed?.DrawPoints();
            figure.Panels.Add(panel);
        }

        return figure;
    }

    private static string Either(bool minima, bool maxima, string low, string high) =>
        minima && maxima ? $"{high} and {low}" : minima ? low : high;

    private void Shade(Panel panel, Key key, TracePoint[] lows, TracePoint[] highs)
    {
        // On a logarithmic scale a lowest value of zero lies below the panel.
        var (floor, fill) = (panel.Y.ValueAt(-0.1), Look.Named("band") ?? Hue.Tint(Hue.Purple, 0.28));
        foreach (var (below, above) in Unbroken(lows).Zip(Unbroken(highs)))
        {
            var outline = below.Concat(Enumerable.Reverse(above));
            panel.Area(outline.Select(point => new Coordinates(point.X, Math.Max(point.Y, floor))), fill);
            key.Patch(below.SequenceEqual(above) ? "" : "lowest to highest", fill);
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

    private IEnumerable<(int Group, int Slice, double X, double Y)> Turns(bool minima, bool maxima)
    {
        var oscillates = Outcomes.Any(outcome => !outcome.IsUnsettled && outcome.Regime != "equilibrium");
        if (Source.Run.Table("peaks") is not { } table || !oscillates || Request.Where is not null)
        {
            return [];
        }

        var (codes, peak) = (Array.ConvertAll(variables, one => Source.Run.Labels.Code(one.Name)), Source.Run.Labels.Code("max"));
        return from at in Rows(table, table.Result("variable")!, table.Result("value")!, table.Result("kind")!)
               let variable = Array.IndexOf(codes, at.Batch[2][at.Row])
               where variable >= 0 && (at.Batch[4][at.Row] == peak ? maxima : minima)
               select (variable, at.Slice, at.X, at.Batch[3][at.Row]);
    }

    // Attractor 0 is the one that the lines already show.
    private List<Coordinates>[,] OtherAttractors(bool minima, bool maxima)
    {
        var others = ForEachPanel(_ => new List<Coordinates>());
        if (Look.Shows(Layer.Others) && Source.Run.Table("attractors") is { } table && Source.Census.Alternatives is not null)
        {
            StoredColumn[] extremes =
                [.. variables.SelectMany(one => new[] { table.Result(one.Low.Name)!, table.Result(one.High.Name)! })];
            var (every, undecided) = (Math.Max(1, Slicing.X!.Count / 1000), Source.Run.Labels.Code(PointOutcome.Undecided));
            var rows = Rows(table, [table.Result("attractor")!, table.Result("regime")!, .. extremes])
                .Where(at => at.Batch[2][at.Row] > 0 && at.Batch[3][at.Row] != undecided)
                .Where(at => Slicing.X.PositionOf((long)at.Batch[0][at.Row]) % every == 0);
            foreach (var (batch, row, slice, x) in rows)
            {
                for (var column = maxima && !minima ? 1 : 0; column < extremes.Length; column += minima == maxima ? 1 : 2)
                {
                    others[column / 2, slice].Add(new Coordinates(x, batch[4 + column][row]));
                }
            }
        }

        return others;
    }

    /// <summary>The decided rows of the slices shown. The batch has the point, the axis, and the columns asked for.</summary>
    private IEnumerable<(ColumnBatch Batch, int Row, int Slice, double X)> Rows(
        StoredTable table, params StoredColumn[] columns) =>
        from part in Source.ReadSettled(table, [table.Axis(Slicing.X!.Name)!, .. columns])
        from row in part.Rows
        let slice = Slicing.SliceOf((long)part.Batch[0][row])
        where slice >= 0
        select (part.Batch, row, slice, part.Batch[1][row]);
}
