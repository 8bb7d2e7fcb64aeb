using PuppeteerSharp;
using SkiaSharp;
using SweepEngine.Tests.Explorer;

namespace SweepEngine.Tests.Plots;

/// <summary>A map has the same colour in each cell in its picture, in the report and in the explorer.</summary>
[Collection(nameof(ReportBrowser))]
public class ColourAgreementTests(ReportBrowser browser)
{
    private const int Side = 16;

    private const string Grid = """
        parameters = { p = { from = 0.1, to = 1, count = 16 }, q = { from = 0.1, to = 2, count = 16 } }

        """;

    /// <summary>The colours at the centres of the cells, as the browser has drawn them, from the top row.</summary>
    private const string ReadHeatMaps = """
        async side => {
          const canvas = Object.assign(document.createElement("canvas"), { width: 10 * side, height: 10 * side });
          const context = canvas.getContext("2d");
          context.imageSmoothingEnabled = false;
          for (const layer of document.querySelectorAll("#chart .heatmaplayer image")) {
            const image = Object.assign(new Image(), { src: layer.href.baseVal });
            await image.decode();
            context.drawImage(image, 0, 0, canvas.width, canvas.height);
          }
          const pixel = cell => context.getImageData(10 * (cell % side) + 5, 10 * Math.floor(cell / side) + 5, 1, 1);
          const hex = level => level.toString(16).padStart(2, "0");
          const colour = cell => "#" + [...pixel(cell).data.slice(0, 3)].map(hex).join("");
          return Array.from({ length: side * side }, (_, cell) => colour(cell));
        }
        """;

    [Theory]
    [InlineData("z = p + 3*q^2")]
    [InlineData("z = q^2 - 0.3*p")]
    [InlineData("z = p + q + 1e-6/((p - 0.1)^2 + (q - 0.1)^2 + 1e-12)")]
    [InlineData("z = sqrt(q - p)")]
    public async Task OfOneSignOrBothAndWithAPoleOrFailures(string equation) =>
        await AssertAgree($"analysis = 'evaluate'\nequations = '{equation}'\n{Grid}", "z_value", leastColours: 50);

    [Theory]
    [InlineData("regime")]
    [InlineData("stable_count")]
    [InlineData("x_hydra_p")]
    public async Task OfRegimesCountsAndFlags(string column) => await AssertAgree(
        Grid + """
            analysis = "equilibrium"
            equations = '''
            x' = x*(1 + p*(1.2 - p) - x - q*y)
            y' = y*(1 - y - 1.1*x)
            '''
            initial = { x = 1, y = 0.1 }
            hydra = [{ species = "x", mortality = "p" }]

            """,
        column,
        leastColours: 2);

    [Fact]
    public async Task OnALogarithmicBar()
    {
        const string Plot = "[[plot]]\nname = 'map'\nshow = 'z'\nlog = 'z'";
        using var drawn = new DrawnRun($"analysis = 'evaluate'\nequations = 'z = exp(7*q + 3*p)'\n{Grid}{Plot}");
        await using var page = await browser.Open(drawn.Report);

        await page.ClickAsync("#log");
        await page.WaitForExpressionAsync("document.querySelector('.cbtitle').textContent.startsWith('log')");

        Assert.Equal(Assert.Single(drawn["map"].Maps).Pixels, await ColoursIn(page));
    }

    private static async Task<SKColor[]> ColoursIn(IPage report) =>
        Array.ConvertAll(await report.EvaluateFunctionAsync<string[]>(ReadHeatMaps, Side), SKColor.Parse);

    private async Task AssertAgree(string study, string column, int leastColours)
    {
        using var drawn = new DrawnRun($"{study}[[plot]]\nname = 'map'\nshow = '{column}'");
        var inPicture = Assert.Single(drawn["map"].Maps).Pixels;
        Assert.InRange(inPicture.Distinct().Count(), leastColours, Side * Side);

        await using var page = await browser.Open(drawn.Report);
        Assert.Equal(inPicture, await ColoursIn(page));
        Assert.Empty(browser.Complaints);

        using var explored = new Explored(study);
        var view = await explored.FirstView(Side, Side);
        var (_, fromBottom, _) = await explored.Colours(view with { Show = column });
        Assert.Equal(inPicture, fromBottom.Chunk(Side).Reverse().SelectMany(row => row).Select(SKColor.Parse));
    }
}
