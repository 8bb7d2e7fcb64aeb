using System.Collections.Concurrent;
using PuppeteerSharp;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Plots;

/// <summary>One headless Chromium for all the report's tests, started when first needed.</summary>
public sealed class ReportBrowser : IAsyncLifetime
{
    private IBrowser? browser;

    /// <summary>Script errors, refusals and requests for anything other than the report itself.</summary>
    public ConcurrentQueue<string> Complaints { get; } = [];

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => browser?.CloseAsync() ?? Task.CompletedTask;

    /// <summary>Opens a copy of the report that has no other file beside it, with the network off.</summary>
    public async Task<IPage> Open(string report)
    {
        var patience = (int)ChildProcess.Patience.TotalMilliseconds;
        browser ??= await Puppeteer.LaunchAsync(new LaunchOptions
        {
            ExecutablePath = Requires.Program("chromium"),

            // CI runs as root, where Chromium's sandbox cannot start.
            Args = ["--no-sandbox", "--disable-gpu", "--host-resolver-rules=\"MAP * ~NOTFOUND\""],
            DefaultViewport = new ViewPortOptions { Width = 1280, Height = 900 },
            Timeout = patience,
        });
        using var alone = new ScratchFolder();
        File.Copy(report, alone["report.html"]);
        var (page, address) = (await browser.NewPageAsync(), new Uri(alone["report.html"]).AbsoluteUri);
        (page.DefaultTimeout, page.DefaultNavigationTimeout) = (patience, patience);
        Complaints.Clear();
        page.PageError += (_, error) => Complaints.Enqueue(error.Message);
        page.Console += (_, entry) => ComplainIf(entry.Message.Type == ConsoleType.Error, entry.Message.Text);
        page.Request += (_, sent) => ComplainIf(
            sent.Request.Url != address && !sent.Request.Url.StartsWith("data:", StringComparison.Ordinal), sent.Request.Url);
        await page.SetOfflineModeAsync(true);
        await page.GoToAsync(address);
        Assert.Empty(Complaints);
        await page.WaitForSelectorAsync("body[data-ready]");
        return page;
    }

    private void ComplainIf(bool wrong, string complaint)
    {
        if (wrong)
        {
            Complaints.Enqueue(complaint);
        }
    }
}
