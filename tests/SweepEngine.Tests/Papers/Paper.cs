using SweepEngine.Plots;
using SweepEngine.Plots.Reading;
using SweepEngine.Tests.Plots;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Papers;

/// <summary>Runs the studies of configs/papers, and states claims about their results.</summary>
internal static class Paper
{
    /// <summary>
    /// Runs a study, and checks that every point has an answer and that its own pictures are legible.
    /// </summary>
    public static TestRun Run(string name, params string[] overrides)
    {
        var run = TestRun.OfFile(Repository.PathOf($"configs/papers/{name.Split('-')[0]}/{name}.toml"), overrides);
        var source = new PlotSource(run.Stored, CancellationToken.None);
        Assert.DoesNotContain(source.Census.Outcomes, outcome => outcome.IsUnsettled);
        Assert.Contains(source.Study.Plots, plot => plot.Name == "figure");
        var pictures = Pictures.Write(
            Pictures.Read(source, source.Study.Plots), run.Folder, Assert.Fail, CancellationToken.None);
        foreach (var picture in pictures)
        {
            var svg = new Svg(Path.ChangeExtension(picture, "svg"));
            svg.AssertLegible();
            Assert.DoesNotContain("no values", svg.Texts);
        }

        return run;
    }

    public static List<DuckRow> Case(this TestRun run, string name, string table = "points") =>
        run.Rows(table).FindAll(row => row.Text("case") == name);

    /// <summary>The one row at which a column has a value, to within rounding.</summary>
    public static DuckRow At(this IEnumerable<DuckRow> rows, string column, double value) =>
        Assert.Single(rows, row => Math.Abs(row[column] - value) < 1e-9);

    /// <summary>The course of a column as words, such as "rises falls".</summary>
    public static string Course(this IEnumerable<DuckRow> rows, string column)
    {
        string[] steps = [.. rows.Zip(rows.Skip(1), (before, after) =>
            Math.Abs(after[column] - before[column]) <= 1e-9 * Math.Abs(before[column]) ? "flat"
            : after[column] > before[column] ? "rises"
            : "falls")];
        return string.Join(' ', steps.Where((step, index) => index == 0 || step != steps[index - 1]));
    }

    /// <summary>Where the boundaries of a kind lie along an axis, from low to high.</summary>
    public static double[] Boundaries(this IEnumerable<DuckRow> contours, string kind, string axis) =>
        [.. contours.Where(row => row.Text("kind") == kind).Select(row => row[axis]).Order()];

    public static void AssertClose(double expected, double actual, double relative = 1e-9) =>
        Assert.Equal(expected, actual, Math.Max(1e-12, relative * Math.Abs(expected)));

    public static void AssertClose(IEnumerable<double> expected, double[] actual, double relative = 1e-8)
    {
        Assert.Equal(expected.Count(), actual.Length);
        Assert.All(expected.Zip(actual), pair => AssertClose(pair.First, pair.Second, relative));
    }

    /// <summary>The value in a reference table of named quantities.</summary>
    public static double Fact(string table, string quantity) =>
        Assert.Single(ReferenceTable.Read(table), row => row.Text["quantity"] == quantity)["value"];
}
