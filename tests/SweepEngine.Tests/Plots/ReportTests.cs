using System.Globalization;
using PuppeteerSharp;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Plots;

[Collection(nameof(ReportBrowser))]
public class ReportTests(ReportBrowser browser)
{
    [Fact]
    public async Task AReaderCanHoverChooseAndZoomOffline()
    {
        var model = DrawnRun.PredatorPrey.Replace("0.5*R*", "r*R*");
        using var drawn = new DrawnRun(model + """
            analysis = "equilibrium"
            [parameters]
            K = { from = 0.01, to = 0.3, count = 30 }
            m = { from = 0.01, to = 0.1, count = 10 }
            r = [0.5, 1]
            """);
        await using var page = await browser.Open(drawn.Report);

        Assert.Equal("regime.png", await page.EvaluateExpressionAsync<string>("document.querySelector('img').alt"));
        Assert.True(await page.EvaluateExpressionAsync<bool>("""
            const edge = selector => document.querySelector(selector).getBoundingClientRect().top;
            edge('#main') < edge('#chart')
              && edge('.modebar') < edge('.nsewdrag')
              && edge('.nsewdrag') < edge('.legend')
            """));
        var point = await Hover(page, 0.2, 0.05);
        Assert.Equal(["0.2", "0.05", "unstable", "0.028571"], [point["K"], point["m"], point["regime"], point["R_eq"]]);

        await page.SelectAsync("#slice-0", "1");
        await page.SelectAsync("#column", "2");
        Assert.Contains("C at equilibrium", await Text(page, ".cbtitle"));
        point = await Hover(page, 0.1, 0.05);
        var consumers = double.Parse(point["C_eq"], CultureInfo.InvariantCulture);
        Assert.Equal((1 - 1 / 3.5) * (1 + 15 / 35.0) / 5, consumers, 1e-5);

        await MoveTo(page, 0.1, 0.03);
        await page.Mouse.DownAsync();
        await MoveTo(page, 0.2, 0.08);
        await page.Mouse.UpAsync();
        await page.WaitForExpressionAsync(
            "Math.abs(chart.layout.xaxis.range[0] - 0.1) + Math.abs(chart.layout.xaxis.range[1] - 0.2) < 0.002");

        var unstable = drawn.Run.Query("select count(*) as n from points where regime = 'unstable'")[0]["n"];
        var share = FormattableString.Invariant($"unstable: R + C\t{unstable}\t{unstable / 6:F1}%");
        Assert.Contains(share, await Text(page, "#outcomes"));
        Assert.Contains("dC/dt = (0.5*eaten - m)*C", await Text(page, "#equations"));
        Assert.Contains("0.01 to 0.3, 30 values", await Text(page, "#settings"));
        var sql = (await Text(page, "#sql")).Replace("'points/*.parquet'", Duck.Table(drawn.Run.Folder));
        Assert.Equal(600, Assert.Single(Duck.Query(sql))["count_star()"]);
        Assert.Empty(browser.Complaints);
    }

    [Fact]
    public async Task HoveringFindsTheRightPointOnLogarithmicAndFallingAxes()
    {
        using var drawn = new DrawnRun("""
            analysis = "evaluate"
            equations = "z = p + q"
            parameters.p = { from = 1e-2, to = 1e4, count = 7, scale = "log" }
            parameters.q = { from = 5, to = 1, count = 5 }
            """);
        await using var page = await browser.Open(drawn.Report);

        var decades = await page.EvaluateExpressionAsync<double[]>("chart.layout.xaxis.range");
        Assert.Equal([-2.5, 4.5], decades.Select(end => Math.Round(end, 6)));
        var point = await Hover(page, Math.Log10(100), 4);
        Assert.Equal(("100", "4", "104"), (point["p"], point["q"], point["z_value"]));
    }

    [Fact]
    public async Task BifurcationsAreListedAndALogarithmicChartCountsItsZeros()
    {
        using var drawn = new DrawnRun(DrawnRun.PredatorPrey + """
            analysis = "equilibrium"
            parameters = { K = { from = 0.01, to = 0.3, count = 30 }, m = 0.05 }
            """);
        await using var page = await browser.Open(drawn.Report);

        // The consumer enters at K = 1/35, and starts to cycle at K = 13/105.
        var list = await Text(page, "#bifurcations");
        Assert.Contains("transcritical\t0.0285714\t", list);
        Assert.Contains("Hopf\t0.12381\tsupercritical", list);

        await page.EvaluateExpressionAsync(
            "column.selectedIndex = [...column.options].findIndex(option => option.text.startsWith('C_eq'))");
        Assert.Equal("", await Text(page, "#dropped"));
        await page.ClickAsync("#log");
        Assert.StartsWith("C_eq is 0 at 2 of these 30 points", await Text(page, "#dropped"));
        var marked = await page.EvaluateExpressionAsync<double[]>(
            "chart.data.find(trace => trace.yaxis === 'y2' && trace.mode === 'markers').x");
        Assert.Equal([0.01, 0.02], marked.Select(place => Math.Round(place, 9)));
    }

    [Fact]
    public async Task NamesAndLabelsStayText()
    {
        const string Markup = "</script><b>bold</b> <a href='x'>&amp; {{data}}";
        using var drawn = new DrawnRun($$"""
            analysis = "evaluate"
            equations = "z = p + q + c   # {{Markup}}"
            parameters = { p = { from = 0, to = 1, count = 3 }, q = { from = 0, to = 1, count = 3 } }
            cases = { "{{Markup}}" = { c = 1 }, other = { c = 2 } }
            labels = { p = "{{Markup}}", z = "{{Markup}}" }
            """);
        await using var page = await browser.Open(drawn.Report);

        foreach (var part in new[] { "#equations", "#settings", "#slice-0", "#column", ".xtitle", ".cbtitle" })
        {
            Assert.Contains(Markup, await Text(page, part));
        }

        Assert.Empty(await page.QuerySelectorAllAsync("b, a[href='x'], #chart .main-svg a"));
        Assert.Contains(Markup, drawn["values"].Texts);
    }

    [Fact]
    public async Task AReducedLineKeepsItsOneFailureAndItsTinyValues()
    {
        using var drawn = new DrawnRun("""
            analysis = "evaluate"
            equations = "z = 1e-60*sqrt(abs(p - 30001) - 0.5)"
            parameters = { p = { from = 0, to = 99999, step = 1 } }
            """);
        await using var page = await browser.Open(drawn.Report);

        Assert.Equal("Failed points: 1 not-finite.", await Text(page, "#failures"));
        Assert.Contains("5,000 of the 100,000", await Text(page, "#reduction"));
        var failed = await page.EvaluateExpressionAsync<double[]>(
            "chart.data.find(trace => trace.name.startsWith('failed')).x");
        Assert.Equal(30001, Assert.Single(failed), 1e-6);
        var last = await page.EvaluateExpressionAsync<double[]>("[chart.data[0].x.at(-1), chart.data[0].y.at(-1)]");
        Assert.Equal(Math.Sqrt(last[0] - 30001.5), last[1] * 1e60, 1e-3);
    }

    [Theory]
    [InlineData("parameters = { p = 1, q = 2 }", "#point")]
    [InlineData("parameters = { p = { from = 0, to = 1 }, q = { from = 0, to = 1 } }\nsampling.count = 64", "#chart")]
    [InlineData(
        "parameters = { p = [1, 2, 3, 4, 5, 6, 70], q = { from = 1, to = 100, count = 3, scale = 'log' } }", "#chart")]
    public async Task OtherGridsHaveAReportToo(string grid, string part)
    {
        using var drawn = new DrawnRun($"analysis = 'evaluate'\nequations = 'height = p + q'\n{grid}");
        await using var page = await browser.Open(drawn.Report);

        Assert.Contains("height", await Text(page, part));
        Assert.Empty(browser.Complaints);
    }

    [Fact]
    public void AReportStaysUnder20MegabytesWhenNothingCanBeCompressed()
    {
        var noise = Enumerable.Range(0, 40)
            .Select(index => $"z{index} = sin({1000 + index}.37*p*q)*10^(200*sin({index + 1}e3*(p + q)))");
        using var drawn = new DrawnRun($$"""
            analysis = "evaluate"
            equations = '''{{string.Join('\n', noise)}}'''
            parameters = { p = { from = 1, to = 99, count = 400 }, q = { from = 1, to = 97, count = 400 } }
            """);

        Assert.InRange(new FileInfo(drawn.Report).Length, 10_000_000, 20_000_000);
    }

    private static Task<string> Text(IPage page, string selector) => page.EvaluateFunctionAsync<string>(
        """
        selector => {
          const found = document.querySelector(selector);
          return found.innerText ?? found.textContent;
        }
        """,
        selector);

    private static async Task MoveTo(IPage page, double x, double y)
    {
        var pixel = await page.EvaluateFunctionAsync<decimal[]>(
            """
            (x, y) => {
              chart.scrollIntoView();
              const box = document.querySelector('.nsewdrag').getBoundingClientRect();
              const share = (value, [from, to]) => (value - from) / (to - from);
              const { xaxis, yaxis } = chart.layout;
              return [box.left + box.width * share(x, xaxis.range), box.bottom - box.height * share(y, yaxis.range)];
            }
            """,
            x,
            y);
        await page.Mouse.MoveAsync(pixel[0], pixel[1]);
    }

    private static async Task<Dictionary<string, string>> Hover(IPage page, double x, double y)
    {
        await page.EvaluateExpressionAsync("document.getElementById('point').replaceChildren()");
        await MoveTo(page, x, y);
        await page.WaitForSelectorAsync("#point tr");
        var rows = (await Text(page, "#point")).Split('\n').Select(row => row.Split('\t'));
        return rows.ToDictionary(row => row[0], row => row[1]);
    }
}
