using System.Diagnostics;
using System.Text.Json;
using SweepEngine.Tests.Plots;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Explorer;

/// <summary>The explorer in a tab of Chromium or Firefox, and the things that a user does there.</summary>
internal sealed class ExplorerTab(ITab tab) : IAsyncDisposable
{
    /// <summary>Keeps what would be downloaded, as each browser has its own way to name a folder for that.</summary>
    private const string CatchDownloads = """
        const blobs = new Map();
        const address = URL.createObjectURL;
        window.saved = [];
        URL.createObjectURL = blob => { const url = address(blob); blobs.set(url, blob); return url; };
        HTMLAnchorElement.prototype.click = function () { saved.push(blobs.get(this.href)); };
        """;

    public ITab Page => tab;

    public static async Task<ExplorerTab> Open(ReportBrowser browsers, string browser, Explored explored)
    {
        var tab = new ExplorerTab(await browsers.NewTab(browser, explored.Address.AbsoluteUri));

        // A small window has a small map, which is quick.
        await tab.Page.Resize(920, 420);
        await tab.Page.Go(explored.Address.AbsoluteUri);
        await tab.Loaded();
        return tab;
    }

    public async Task Loaded()
    {
        await Finished();
        await Run(CatchDownloads);
    }

    public Task Finished() => Until("document.body?.dataset.map === 'done'");

    public async Task Until(string condition)
    {
        var clock = Stopwatch.StartNew();
        while (await tab.Evaluate($"String(Boolean({condition}))") != "true")
        {
            Assert.True(clock.Elapsed < ChildProcess.Patience, $"Gave up waiting until {condition}.");
            await Task.Delay(30);
        }
    }

    public Task Shows(string selector, string text = "") =>
        Until($"{Find(selector)}?.checkVisibility() && {Find(selector)}.textContent.includes({Quoted(text)})");

    public Task Lacks(string selector) => Until($"!{Find(selector)}?.checkVisibility()");

    public Task Holds(string selector, string value) => Until($"{Find(selector)}?.value === {Quoted(value)}");

    public Task<string> Text(string selector) => tab.Evaluate($"{Find(selector)}.textContent");

    public Task<string> Value(string selector) => tab.Evaluate($"{Find(selector)}.value");

    public Task Click(string selector) => Run($"{Find(selector)}.click()");

    public Task Select(string selector, string value) =>
        Run($"{Find(selector)}.value = {Quoted(value)}; {Find(selector)}.dispatchEvent(new Event('change'))");

    /// <summary>Types over what a box holds, and leaves the caret in it.</summary>
    public async Task Type(string selector, string text)
    {
        await Run($"{Find(selector)}.focus(); {Find(selector)}.select()");
        foreach (var character in text)
        {
            await tab.Press($"{character}");
        }
    }

    /// <summary>Pastes over the equations, and clicks a button before any pause can follow.</summary>
    public Task Paste(string equations, string? thenClick = null) => Run($"""
        {Find("#equations")}.value = {Quoted(equations)};
        {Find("#equations")}.dispatchEvent(new Event("input"));
        {(thenClick is null ? "" : $"{Find(thenClick)}.click();")}
        """);

    public async Task Press(string selector, string key)
    {
        await Run($"{Find(selector)}.focus()");
        await tab.Press(key);
    }

    public async Task<bool> HasDownloaded() => await tab.Evaluate("String(saved.length)") != "0";

    /// <summary>The next file that is saved.</summary>
    public async Task<string> Download()
    {
        await Until("saved.length > 0");
        return await tab.Evaluate("saved.shift().text()");
    }

    public ValueTask DisposeAsync() => tab.DisposeAsync();

    private static string Quoted(string text) => JsonSerializer.Serialize(text);

    private static string Find(string selector) => $"document.querySelector({Quoted(selector)})";

    private Task<string> Run(string statements) => tab.Evaluate($"{{ {statements} }} ''");
}
