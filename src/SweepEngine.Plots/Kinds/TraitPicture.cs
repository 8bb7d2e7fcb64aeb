using ScottPlot;
using SweepEngine.Planning;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;
using SweepEngine.Storage;
using SweepEngine.Studies;
using SweepEngine.Studies.Plots;
using SweepEngine.Symbolic;

namespace SweepEngine.Plots.Kinds;

/// <summary>
/// Growth and mortality against a trait. A bar at the optimum divides growth without a response into CE, fitness and
/// NCE.
/// </summary>
internal sealed class TraitPicture : Picture
{
    private const int Steps = 240;
    private const double BarHalfWidth = 0.022;

    private static readonly Pen NoResponsePen = new(Hue.Undecided, 1.2f, Pen.Dashed);

    private readonly OptimumRequest optimum;
    private readonly Slicing slicing;
    private readonly SinglePoints points;
    private readonly StoredColumn[] results;

    public TraitPicture(PlotSource source, PlotRequest request)
        : base(source, request)
    {
        optimum = source.Study.Optimum!;
        slicing = new Slicing(source, request);
        string[] names = [$"{optimum.Trait}_opt", "ce", "fitness", "nce"];
        results = Array.ConvertAll(names, name => source.Run.Points.Result(name)!);
        var axes = source.Study.Plan.Varied.Select(source.Run.Points.Axis).OfType<StoredColumn>();
        points = new SinglePoints(source, slicing, results.Concat(axes));
    }

    public override IEnumerable<StoredColumn> Columns => points.Columns;

    public override void Add(PointRows rows) => points.Add(rows);

    public override Figure Draw()
    {
        var study = Source.Study;
        var (figure, _) = Arrange(1, slicing, aspect: 0.75f);
        var span = optimum.To - optimum.From;
        double[] traits = [.. Enumerable.Range(0, Steps + 1).Select(step => optimum.From + span * step / Steps)];
        var models = slicing.Slices.Select(CurvesOf).ToArray();
        var curves = Array.ConvertAll(models, model => Array.ConvertAll(traits, trait => model.Evaluate(trait)));
        var x = ScaleFor(Wording.Variable(study, optimum.Trait), [optimum.Trait], traits, margin: 0.04);
        var heights = curves.SelectMany(curve => curve).SelectMany(pair => pair).Append(0);
        var y = ScaleFor(LabelOf(0, "Growth and mortality"), [optimum.Growth, optimum.Mortality], heights);
        var growth = new Pen(Look.Series(0, optimum.Growth), 2);
        var mortality = new Pen(Look.Series(1, optimum.Mortality), 2);
        figure.Key.Line(Wording.Variable(study, optimum.Growth), growth);
        figure.Key.Line(Wording.Variable(study, optimum.Mortality), mortality);
        figure.Key.Line("growth without a response", NoResponsePen);
        foreach (var slice in slicing.Slices.Select(slice => slice.Index))
        {
            var values = Array.ConvertAll(results, column => points.Value(column, slice));
            var best = values[0];
            var ce = values[1];
            var fitness = values[2];
            var nce = values[3];
            var found = double.IsNaN(best)
                ? ""
                : $"optimum {Short(best)}, fitness {Short(fitness)}\nCE {Short(ce)}, NCE {Short(nce)}";
            var panel = new Panel($"{slicing.Panels[slice]}\n{found}", x, y);
            if (!double.IsNaN(best))
            {
                void Part(double from, double size, string meaning, Color colour) =>
                    Segment(figure, panel, best, from, size, meaning, colour);
                Part(0, ce, "consumptive effect (CE)", Hue.Tint(Hue.Vermilion, 0.5));
                Part(ce + fitness, nce, "non-consumptive effect (NCE)", Hue.Tint(Hue.Yellow, 0.95));
                Part(ce, fitness, "fitness", Hue.Tint(Hue.Green, 0.75));
            }

            var noResponse = models[slice].Evaluate(optimum.NoResponse)[0];
            panel.Line([new(x.Min, noResponse), new(x.Max, noResponse)], NoResponsePen);
            panel.Line(traits.Zip(curves[slice], (trait, pair) => new Coordinates(trait, pair[0])), growth);
            panel.Line(traits.Zip(curves[slice], (trait, pair) => new Coordinates(trait, pair[1])), mortality);
            points.MarkFailures(figure, panel, slice);
            figure.Panels.Add(panel);
        }

        return figure;
    }

    private static string Short(double value) => Numerals.Text(value, 3);

    // A negative part runs back down over the others, so it is drawn narrower.
    private void Segment(
        Figure figure, Panel panel, double trait, double from, double size, string meaning, Color colour)
    {
        var bottom = panel.Place(trait, from);
        var top = panel.Place(trait, from + size);
        var half = size < 0 ? BarHalfWidth / 2 : BarHalfWidth;
        colour = Look.Named(meaning) ?? colour;
        if (bottom.AreReal && top.AreReal)
        {
            panel.Box(bottom.X - half, bottom.X + half, bottom.Y, top.Y, colour);
            figure.Key.Patch(meaning, colour);
        }
    }

    /// <summary>Growth and mortality at one point, as functions of the trait.</summary>
    private Interpreter CurvesOf(GridSlice slice)
    {
        var model = Source.Study.Model;
        var trait = model.Find(optimum.Trait)!;
        Sym[] given = [.. model.Parameters.Concat(model.States).Where(one => Source.Study.Plan.Sets(one.Name!))];
        var values = given.Select(variable => Sym.Constant(ValueOf(variable.Name!, slice)));
        Sym[] rates = [model.Find(optimum.Growth)!, model.Find(optimum.Mortality)!];
        var atStart = Graph.Substitute(rates, model.States, model.Starts);
        return new Interpreter([trait], Graph.Substitute(atStart, [.. given, model.Time], [.. values, Sym.Zero]));
    }

    private double ValueOf(string name, GridSlice slice)
    {
        // What these axes set has no column.
        foreach (var dimension in Source.Dimensions.Where(one => one.Axis is CaseAxis or EnsembleAxis))
        {
            if (dimension.Axis.Names.ToList().IndexOf(name) is >= 0 and var index)
            {
                var value = 0.0;
                dimension.Axis.Read(index, dimension.PositionOf(slice.First), new Span<double>(ref value));
                return value;
            }
        }

        return Source.Run.Points.Axis(name) is { } column
            ? points.Value(column, slice.Index)
            : Source.Study.Plan.Fixed[name];
    }
}
