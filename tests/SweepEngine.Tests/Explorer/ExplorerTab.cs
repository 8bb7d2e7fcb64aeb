using System.Text.Json;
using PuppeteerSharp;
using SweepEngine.Tests.Plots;

namespace SweepEngine.Tests.Explorer;

/// <summary>The explorer in a tab of Chromium or Firefox, and the things that a user does there.</summary>
internal sealed class ExplorerTab(IPage page) : IAsyncDisposable
{
    /// <summary>Keeps what would be downloaded, as each browser has its own way to name a folder for that.</summary>
    private const string CatchDownloads = """
        () => {
          const blobs = new Map();
          const address = URL.createObjectURL;
          window.saved = [];
          URL.createObjectURL = blob => { const url = address(blob); blobs.set(url, blob); return url; };
          HTMLAnchorElement.prototype.click = function () { saved.push(blobs.get(this.href)); };
        }
        """;

    public IPage Page => page;

    public static async Task<ExplorerTab> Open(ReportBrowser browsers, string browser, Explored explored)
    {
        var address = explored.Address.AbsoluteUri;
        var page = await (browser == "firefox" ? browsers.NewFirefoxPage() : browsers.NewPage(address));

        // A small window has a small map, which is quick.
        await page.SetViewportAsync(new ViewPortOptions { Width = 920, Height = 420 });
        var tab = new ExplorerTab(page);
        await page.GoToAsync(address);
        await tab.Loaded();
        return tab;
    }

    public async Task Loaded()
    {
        await Finished();
        await page.EvaluateFunctionAsync(CatchDownloads);
    }

    public Task Finished() => Until("document.body?.dataset.map === 'done'");

    /// <summary>A tab behind another draws no frames, so the condition is looked at on a timer.</summary>
    public Task Until(string condition) =>
        page.WaitForExpressionAsync(condition, new WaitForFunctionOptions { PollingInterval = 30 });

    public Task Shows(string selector, string text = "") =>
        Until($"{Find(selector)}?.checkVisibility() && {Find(selector)}.textContent.includes({Quoted(text)})");

    public Task Lacks(string selector) => Until($"!{Find(selector)}?.checkVisibility()");

    public Task Holds(string selector, string value) => Until($"{Find(selector)}?.value === {Quoted(value)}");

    public Task<string> Text(string selector) => page.EvaluateExpressionAsync<string>($"{Find(selector)}.textContent");

    public Task<string> Value(string selector) => page.EvaluateExpressionAsync<string>($"{Find(selector)}.value");

    public Task Click(string selector) => page.EvaluateExpressionAsync($"{Find(selector)}.click()");

    /// <summary>Types over what a box holds, and leaves the caret in it.</summary>
    public async Task Type(string selector, string text)
    {
        await page.FocusAsync(selector);
        await page.EvaluateExpressionAsync($"{Find(selector)}.select()");
        await page.Keyboard.TypeAsync(text);
    }

    /// <summary>Pastes over the equations, and clicks a button before any pause can follow.</summary>
    public Task Paste(string equations, string? thenClick = null) => page.EvaluateExpressionAsync($"""
        {Find("#equations")}.value = {Quoted(equations)};
        {Find("#equations")}.dispatchEvent(new Event("input"));
        {(thenClick is null ? "" : $"{Find(thenClick)}.click();")}
        """);

    public async Task Press(string selector, string key)
    {
        await page.FocusAsync(selector);
        await page.Keyboard.PressAsync(key);
    }

    public Task<int> Downloads() => page.EvaluateExpressionAsync<int>("saved.length");

    /// <summary>The next file that is saved.</summary>
    public async Task<string> Download()
    {
        await Until("saved.length > 0");
        return await page.EvaluateFunctionAsync<string>("() => saved.shift().text()");
    }

    public async ValueTask DisposeAsync() => await page.CloseAsync();

    private static string Quoted(string text) => JsonSerializer.Serialize(text);

    private static string Find(string selector) => $"document.querySelector({Quoted(selector)})";
}
