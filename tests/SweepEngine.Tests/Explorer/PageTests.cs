using System.Text;
using PuppeteerSharp;
using SweepEngine.Tests.Plots;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Explorer;

[Collection(nameof(ReportBrowser))]
public class PageTests(ReportBrowser browser)
{
    private const string Orange = "230,159,0,255";

    [Fact]
    public async Task AUserCanSlideZoomChooseAPointAndSaveByKeyboard()
    {
        using var explored = new Explored(Explored.PredatorPrey);
        await using var page = await Open(explored);

        // In the middle of the map, K = 0.155 and m = 0.055, so cycles need a > 4.14.
        Assert.Equal(Orange, await Middle(page));
        Assert.Contains("Hopf", await Text(page, "#legend"));
        const string Height = "document.getElementById('map').clientHeight";
        var height = await page.EvaluateExpressionAsync<int>(Height);
        await Then(page, "#sliders [type=range]", "PageDown");
        Assert.Equal(height, await page.EvaluateExpressionAsync<int>(Height));
        Assert.Equal("3.55", await Value(page, "#sliders [type=number]"));
        Assert.NotEqual(Orange, await Middle(page));

        await Then(page, "#map", "+");
        Assert.Equal(("0.0825", "0.2275"), (await Value(page, "#x .from"), await Value(page, "#x .to")));
        await page.Keyboard.PressAsync("Enter");
        await page.WaitForSelectorAsync("#part-bifurcation img");
        Assert.Equal("K = 0.155, m = 0.055", await Text(page, "#where"));
        Assert.Equal(3, (await page.QuerySelectorAllAsync("#details img")).Length);
        Assert.Contains("0.057895", await Text(page, "#part-equilibria"));

        await page.Client.SendAsync(
            "Page.setDownloadBehavior", new { behavior = "allow", downloadPath = explored.Scratch["saved"] });
        var study = await Save(page, "#save-study", explored.Scratch["saved/study-view.toml"]);
        Assert.Contains("a = 3.55\n", study);
        Assert.Contains("K = { from = 0.0825, to = 0.2275,", study);
        Assert.StartsWith("%PDF", await Save(page, "#save-figure", explored.Scratch["saved/study-map.pdf"]));
        Assert.Empty(browser.Complaints);
    }

    [Fact]
    public async Task MistakesShowAtTheirLineAndAnEditedFileShowsItsTextAsText()
    {
        const string Markup = "<b>bold</b> <img src=x> &amp;";
        using var explored = new Explored(Explored.PredatorPrey);
        await using var page = await Open(explored);

        await page.FocusAsync("#equations");
        await page.EvaluateExpressionAsync("document.getElementById('equations').setSelectionRange(1e3, 1e3)");
        await page.Keyboard.TypeAsync(" - KK");
        await page.WaitForSelectorAsync("#lines .wrong");
        Assert.Equal("3", await Text(page, "#lines .wrong"));
        Assert.Contains("'KK'", await Text(page, "#mistakes"));
        await Then(page, "#revert", "Enter");

        var edited = Explored.PredatorPrey.Replace("a = 5", "a = 3");
        var labels = $"[labels]\nK = '{Markup}'\na = '{Markup}'\nR = '{Markup}'";
        await File.WriteAllTextAsync(explored.File, edited + labels);
        await page.WaitForExpressionAsync(
            "document.querySelector('#sliders input').value === '3' && document.body.dataset.map === 'done'");
        Assert.NotEqual(Orange, await Middle(page));
        foreach (var part in (string[])["#sliders", "#x", "#show", ".xtitle"])
        {
            Assert.Contains(Markup, await Text(page, part));
        }

        await File.WriteAllTextAsync(explored.File, edited + $"'{Markup}' = 1");
        await page.WaitForSelectorAsync("#trouble:not([hidden])");
        Assert.Contains(Markup, await Text(page, "#trouble"));
        Assert.Empty(await page.QuerySelectorAllAsync("b, img"));
        Assert.Empty(browser.Complaints);
    }

    private static Task<string> Text(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector).textContent", selector);

    private static Task<string> Value(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector).value", selector);

    private static Task<string> Middle(IPage page) => page.EvaluateFunctionAsync<string>("""
        () => {
          const canvas = document.getElementById('cells');
          return canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data.join();
        }
        """);

    /// <summary>Presses a key on a control, and waits for the map that follows.</summary>
    private static async Task Then(IPage page, string selector, string key)
    {
        await page.EvaluateExpressionAsync("delete document.body.dataset.map");
        await page.FocusAsync(selector);
        await page.Keyboard.PressAsync(key);
        await page.WaitForSelectorAsync("body[data-map=done]");
    }

    private static async Task<string> Save(IPage page, string button, string file)
    {
        await page.FocusAsync(button);
        await page.Keyboard.PressAsync("Enter");
        ChildProcess.WaitUntil(() => new FileInfo(file) is { Exists: true, Length: > 0 }, "the file is saved", 20);
        return await File.ReadAllTextAsync(file, Encoding.Latin1);
    }

    private async Task<IPage> Open(Explored explored)
    {
        var page = await browser.NewPage(explored.Address.AbsoluteUri);
        await page.SetViewportAsync(new ViewPortOptions { Width = 1000, Height = 500 });
        await page.GoToAsync(explored.Address.AbsoluteUri);
        await page.WaitForSelectorAsync("body[data-map=done]");
        return page;
    }
}
