using System.Collections.Concurrent;
using PuppeteerSharp;
using SweepEngine.Tests.Explorer;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Plots;

[CollectionDefinition(nameof(ReportBrowser))]
public sealed class BrowserTests : ICollectionFixture<ReportBrowser>;

/// <summary>Headless browsers for the tests of the report and the explorer, each started when first needed.</summary>
public sealed class ReportBrowser : IAsyncLifetime
{
    private IBrowser? browser;
    private Firefox? firefox;

    /// <summary>
    /// Script errors, refusals and requests for anything other than the page and what lies under its address.
    /// </summary>
    public ConcurrentQueue<string> Complaints { get; } = [];

    public ValueTask InitializeAsync() => ValueTask.CompletedTask;

    public ValueTask DisposeAsync()
    {
        firefox?.Dispose();
        return new(browser?.CloseAsync() ?? Task.CompletedTask);
    }

    /// <summary>Opens a copy of the report that has no other file beside it, with the network off.</summary>
    public async Task<IPage> Open(string report)
    {
        using var alone = new ScratchFolder();
        File.Copy(report, alone["report.html"]);
        var address = new Uri(alone["report.html"]).AbsoluteUri;
        var page = await NewPage(address);
        await page.SetOfflineModeAsync(true);
        await page.GoToAsync(address);
        Assert.Empty(Complaints);
        await page.WaitForSelectorAsync("body[data-ready]");
        return page;
    }

    /// <summary>A blank page that is to load an address. No host's name resolves in it.</summary>
    public async Task<IPage> NewPage(string address)
    {
        var patience = (int)ChildProcess.Patience.TotalMilliseconds;
        string[] flags =
            ["--disable-gpu", "--disable-quic", "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\""];
        browser ??= await Puppeteer.LaunchAsync(new LaunchOptions
        {
            ExecutablePath = Requires.Program("chromium"),

            // Chromium's sandbox cannot start as root.
            Args = Environment.IsPrivilegedProcess ? [.. flags, "--no-sandbox"] : flags,
            DefaultViewport = new ViewPortOptions { Width = 1280, Height = 900 },
            Timeout = patience,
        });
        var page = await browser.NewPageAsync();
        page.DefaultTimeout = patience;
        page.DefaultNavigationTimeout = patience;
        Complaints.Clear();
        page.PageError += (_, error) => Complaints.Enqueue(error.Message);
        page.Console += (_, entry) => ComplainIf(entry.Message.Type == ConsoleType.Error, entry.Message.Text);
        string[] own = [address, "data:", "blob:"];
        bool IsOwn(string url) => own.Any(start => url.StartsWith(start, StringComparison.Ordinal));
        page.Request += (_, sent) => ComplainIf(!IsOwn(sent.Request.Url), sent.Request.Url);
        return page;
    }

    /// <summary>A blank tab that is to load an address. In Firefox only script errors are complaints.</summary>
    public async Task<ITab> NewTab(string name, string address)
    {
        if (name != "firefox")
        {
            return new ChromiumTab(await NewPage(address));
        }

        firefox ??= await Firefox.Start(Complaints.Enqueue);
        var tab = await firefox.NewTab();
        Complaints.Clear();
        return tab;
    }

    private void ComplainIf(bool wrong, string complaint)
    {
        if (wrong)
        {
            Complaints.Enqueue(complaint);
        }
    }
}
