using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Analyses;

/// <summary>Tables of every kind and lists of event times, both written out and looked up, against sums.</summary>
public class LongTableTests
{
    [Theory]
    [InlineData(6, "linear", "hold", "auto")]
    [InlineData(6, "step", "repeat", "auto")]
    [InlineData(400, "linear", "repeat", "auto")]
    [InlineData(400, "step", "hold", "auto")]
    [InlineData(400, "step", "repeat", "dopri5")]
    [InlineData(40, "linear", "repeat", "rodas5")]
    [InlineData(40, "linear", "hold", "taylor")]
    public void ATableOfTimeIntegratesAsItsPiecesDo(int rows, string between, string beyond, string method)
    {
        var (xs, ys) = Rows(rows, first: 1970);
        var period = xs[^1] - xs[0];
        var run = new Computed(Study(
            "trajectory", Typed("A' = g(t + 1970)"), Table(xs, ys, between, beyond), "initial.A = 0",
            $"time.end = {Computed.Number(3 * period)}", $"solver.method = '{method}'"));

        double Height(int i) => between == "step" ? ys[i] : (ys[i] + ys[i + 1]) / 2;
        var once = Enumerable.Range(0, rows - 1).Sum(i => Height(i) * (xs[i + 1] - xs[i]));

        // A series that starts just on the last row runs on past it, until error control ends it.
        var tolerance = method == "taylor" ? 1e-8 : 1e-9;
        run.Only.AssertClose("A_final", beyond == "repeat" ? 3 * once : once + 2 * period * ys[^1], tolerance);
    }

    /// <summary>With x = t^2, this is the integral of the table over x.</summary>
    [Theory]
    [InlineData(20)]
    [InlineData(100)]
    public void ACornerCostsNoAccuracyWhereItsTimeIsNotForeseen(int rows)
    {
        var (xs, ys) = Rows(rows, first: 0);
        var run = new Computed(Study(
            "trajectory", Typed("A' = 2*t*g(t^2)"), Table(xs, ys, "linear"), "initial.A = 0",
            $"time.end = {Computed.Number(Math.Sqrt(xs[^1]))}"));
        var area = Enumerable.Range(0, rows - 1).Sum(i => (ys[i] + ys[i + 1]) / 2 * (xs[i + 1] - xs[i]));
        run.Only.AssertClose("A_final", area, 1e-7);
    }

    /// <summary>Each of the three shapes gives the spike an area of 1.</summary>
    [Theory]
    [InlineData("smooth", "t")]
    [InlineData("linear", "3652 - t")]
    [InlineData("step", "t")]
    public void OneDayInTenYearsIsNotSteppedOverAndADayTakesOneStep(string between, string argument)
    {
        double[] days = [.. Enumerable.Range(0, 3653).Select(day => (double)day)];
        var table = Table(days, Array.ConvertAll(days, day => day == 2617 ? 1.0 : 0), between);
        var run = new Computed(Study(
            "trajectory", Typed($"A' = g({argument})"), table, "initial.A = 0", "time.end = 3652",
            "solver.max_steps = 4000"));
        run.Only.AssertClose("A_final", 1, 1e-9);
    }

    /// <summary>N crosses each row in its width over its value, or over the logarithmic mean of its values.</summary>
    [Theory]
    [InlineData(6, "step")]
    [InlineData(100, "step")]
    [InlineData(20, "linear")]
    [InlineData(100, "linear")]
    public void AStateCrossesEveryRow(int rows, string between)
    {
        var (xs, ys) = Rows(rows, first: 0);
        double Speed(int i) => between == "step" ? ys[i] : (ys[i + 1] - ys[i]) / Math.Log(ys[i + 1] / ys[i]);
        var crossing = Enumerable.Range(0, rows - 1).Sum(i => (xs[i + 1] - xs[i]) / Speed(i));
        var run = new Computed(Study(
            "trajectory", Typed("N' = g(N)"), Table(xs, ys, between), "initial.N = 0",
            $"time.end = {Computed.Number(crossing + 1)}"));
        run.Only.AssertClose("N_final", xs[^1] + ys[^1], 1e-7);
    }

    [Theory]
    [InlineData("trajectory", "time.end = 10", "N_final")]
    [InlineData("equilibrium", "", "N_eq")]
    public void AStateRestsOnAStepThatBothSidesPushItTowards(string analysis, string keys, string column) =>
        new Computed(Study(
            analysis, Typed("N' = 1.5 - g(N)"), Table([0, 1, 2, 3], [0, 1, 2, 3], "step"), "initial.N = 1.7", keys))
            .Only.AssertClose(column, 2, 1e-8);

    /// <summary>The mean of N over a period is that of its supply.</summary>
    [Fact]
    public void ATableThatRepeatsIsPeriodicForcing()
    {
        var (xs, ys) = Rows(50, first: 3);
        var point = new Computed(Study(
            "attractor", Typed("N' = g(t) - N"), Table(xs, ys, "linear", "repeat"), "initial.N = 1")).Only;

        var area = Enumerable.Range(0, 49).Sum(i => (ys[i] + ys[i + 1]) / 2 * (xs[i + 1] - xs[i]));
        point.AssertText("regime", "cycle");
        point.AssertClose("period", xs[^1] - xs[0], 1e-12);
        point.AssertClose("N_mean", area / (xs[^1] - xs[0]), 1e-6);
    }

    /// <summary>
    /// From scipy.interpolate.PchipInterpolator on the first six rows. A piece depends only on the rows beside it.
    /// </summary>
    [Fact]
    public void ALongSmoothTableIsSciPysCubic()
    {
        double[] further = [.. Enumerable.Range(10, 100).Select(x => (double)x)];
        var table = Table([0, 1, 1.5, 4, 5, 9, .. further], [0, 2, 2.1, 2.1, 7, 3, .. further], "smooth");
        var places = "parameters.x = [-1, 0.3, 1.2, 4.5, 1e300]";
        var run = new Computed(Study("evaluate", Typed("y = g(x)"), table, places));
        double[] expected = [0, 0.8814, 2.0592, 4.55, 109];
        Assert.Equal(expected, run.Points.Select(point => point["y_value"]), (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void AStateThatLeavesATableWithoutValuesBeyondFailsItsPoint()
    {
        var run = new Computed(Study(
            "trajectory", Typed("N' = a*g(N)"), Table([0, 3], [1, 1], "linear", "error"), "initial.N = 0",
            "parameters.a = [1, 2]", "time.end = 2"));
        Assert.Equal(["ok", "not-finite"], run.Points.Select(point => point.Text("status")));
        Assert.Contains(run.Notes, note => note.Contains("take it above") && note.Contains("fails"));
    }

    /// <summary>Each event adds its own time. They are listed backwards, and the first is at 0.</summary>
    [Theory]
    [InlineData(100, ", 'late'", 0.25)]
    [InlineData(3000, "", 0)]
    public void EveryTimeOfALongListHappensOnce(int count, string formula, double ofFormula)
    {
        var times = Rows(count, first: 0).Xs;
        var run = new Computed(Study(
            "trajectory", Typed("A' = 0*late"), "parameters.late = 0.25", "initial.A = 0",
            $"time.end = {Computed.Number(times[^1] + 1)}",
            $"event = [{{ times = [{List(Enumerable.Reverse(times))}{formula}], set = {{ A = 'A + t' }} }}]"));
        run.Only.AssertClose("event_count", count + Math.Ceiling(ofFormula), 0);
        run.Only.AssertClose("A_final", times.Sum() + ofFormula, 1e-12);
    }

    /// <summary>An uneven grid, and positive values that turn at most rows.</summary>
    private static (double[] Xs, double[] Ys) Rows(int count, double first) => (
        [.. Enumerable.Range(0, count).Select(i => first + 0.1 * i + 0.04 * Math.Sin(i))],
        [.. Enumerable.Range(0, count).Select(i => 2 + Math.Sin(2.3 * i))]);

    private static string List(IEnumerable<double> values) => string.Join(", ", values.Select(Computed.Number));

    private static string Table(double[] xs, double[] ys, string between, string beyond = "hold") =>
        $"tables.g = {{ x = [{List(xs)}], y = [{List(ys)}], between = '{between}', beyond = '{beyond}' }}";
}
