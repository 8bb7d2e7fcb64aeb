using System.Net.Http.Json;
using SweepEngine.Tests.Plots;

namespace SweepEngine.Tests.Explorer;

/// <summary>What users do with the page, in both browsers.</summary>
[Collection(nameof(ReportBrowser))]
public class JourneyTests(ReportBrowser browsers)
{
    private const string Logistic = "dN/dt = N*(r - N) - m*N";

    private const string Study = $$"""
        analysis = "equilibrium"
        equations = "{{Logistic}} - c*N"
        initial = { N = 1 }
        labels = { r = "Growth", N = "Stock" }
        hydra = [{ species = "N", mortality = "m" }]

        [parameters]
        r = { from = 1, to = 2, count = 2 }
        m = { from = 0.1, to = 0.5, count = 2 }
        c = 0.1

        """;

    public static TheoryData<string> Browsers => ["chromium", "firefox"];

    [Theory]
    [MemberData(nameof(Browsers))]
    public async Task WorkOutlastsAReloadARevertAndANewStart(string browser)
    {
        const string Harvested = Logistic + " - h*N";
        using var explored = new Explored(Study);
        await using var tab = await ExplorerTab.Open(browsers, browser, explored);
        await tab.Paste(Harvested);
        await tab.Shows("#fields [name=h]");
        await tab.Type("#fields [name=h]", "0.25");
        await tab.Holds("#sliders [name=h]", "0.25");
        await tab.Type("#x .to", "4");
        await tab.Press("#x .to", "Enter");

        await tab.Click("#revert");
        await tab.Holds("#sliders [name=c]", "0.1");
        await tab.Click("#undo");
        await tab.Holds("#sliders [name=h]", "0.25");

        // A slip of the keys that has not even been read yet is kept too, beside the last model that could be.
        await tab.Paste(Harvested + " - (");
        async Task AssertKept()
        {
            await tab.Loaded();
            Assert.Equal(Harvested + " - (", await tab.Value("#equations"));
            Assert.Equal(("0.25", "4"), (await tab.Value("#sliders [name=h]"), await tab.Value("#x .to")));
            await tab.Shows("#notice", "last equations that could be read");
        }

        await tab.Page.Reload();
        await AssertKept();
        await tab.Until("document.body.dataset.work === 'kept'");
        await tab.Page.Go("about:blank");
        explored.Restart();
        await tab.Page.Go(explored.Address.AbsoluteUri);
        await AssertKept();
        Assert.Equal(Study, await File.ReadAllTextAsync(explored.File));

        // The file's word on a name is the later one now.
        await tab.Paste(Harvested);
        await tab.Lacks("#notice");
        await File.WriteAllTextAsync(explored.File, Study + "h = 0.5");
        await tab.Holds("#sliders [name=h]", "0.5");
        await tab.Shows("#notice", "new value of h");
    }

    [Fact]
    public async Task DamagedWorkKeepsItsEquationsAndAnotherTabsAreNotOverwritten()
    {
        using var explored = new Explored(Study);
        Task Keep(string snapshot) =>
            explored.Client.PostAsJsonAsync("work", $$"""{ "version": 1, "undone": [], "now": {{snapshot}} }""");
        await Keep($$"""{ "draft": { "equations": "{{Logistic}}" }, "view": 7 }""");

        await using var tab = await ExplorerTab.Open(browsers, "chromium", explored);
        await tab.Holds("#equations", Logistic);

        // The click has the finished view kept now, and not in the midst of what follows.
        await tab.Click("#show-equations");
        await tab.Until("document.body.dataset.work === 'kept'");

        const string Theirs = Logistic + " - 3*c*N";
        await Keep($$"""{ "draft": { "equations": "{{Theirs}}", "added": [], "box": "" } }""");
        await tab.Paste(Logistic + " - 2*c*N");
        await tab.Shows("#undo");
        await tab.Click("#undo");
        await tab.Holds("#equations", Theirs);
    }

    [Theory]
    [MemberData(nameof(Browsers))]
    public async Task WhatIsSavedIsWhatWasTypedAndAFigureWaitsForItsMap(string browser)
    {
        using var explored = new Explored(Study);
        await using var tab = await ExplorerTab.Open(browsers, browser, explored);

        await tab.Paste(Logistic + " - c*N - h*N", thenClick: "#save-study");
        await tab.Shows("#trouble", "Nothing was saved");
        Assert.False(await tab.HasDownloaded());
        await tab.Paste(Logistic + " - 2*c*N", thenClick: "#save-study");
        Assert.Contains("- 2*c*N", await tab.Download());
        await tab.Lacks("#trouble");
        await tab.Finished();

        explored.Backend.Open.Reset();
        await tab.Type("#sliders [name=c]", "0.7");
        await tab.Click("#save-figure");
        await tab.Shows("#save-figure", "Waiting for the map");
        Assert.False(await tab.HasDownloaded());
        explored.Backend.Open.Set();
        Assert.StartsWith("%PDF", await tab.Download());
        await tab.Shows("#notice", $"The figure has {await tab.Text("#status")}");
        Assert.Matches(@"^\d{3} × \d{3} points", await tab.Text("#status"));

        // That value stretched the slider.
        await tab.Click("#sliders .reset");
        await tab.Until("document.querySelector('#sliders [type=range]').title.startsWith('0.01 to 0.3.')");
        await tab.Finished();

        await explored.Map(await explored.FirstView(2, 2));
        await tab.Press("#map", "ArrowUp");
        await tab.Shows("#elsewhere");
        await tab.Click("#elsewhere button");
        await tab.Finished();
        await tab.Press("#map", "ArrowUp");
        await tab.Shows("#reading", "N_eq");
        Assert.Empty(browsers.Complaints);
    }

    [Theory]
    [MemberData(nameof(Browsers))]
    public async Task AnotherModelGetsItsOwnMapAndLongLinesWrap(string browser)
    {
        using var explored = new Explored(Study);
        await using var tab = await ExplorerTab.Open(browsers, browser, explored);
        var comment = string.Concat(Enumerable.Repeat(" and so on", 12));

        await tab.Paste($"dX/dt = X*(r - b*X) #{comment}\ndX/dt = 0");
        await tab.Shows("#mistakes", "already defined on line 1");
        await tab.Until("""
            (() => {
              const [text, first] = ['#equations', '#lines div'].map(selector => document.querySelector(selector));
              return first.offsetHeight > 40 && text.scrollWidth <= text.clientWidth;
            })()
            """);
        await tab.Paste("dX/dt = X*(r - b*X)");
        await tab.Shows("#fields [name=b]");
        await tab.Type("#fields [name=X]", "1");
        await tab.Type("#fields [name=b]", "2");
        await tab.Holds("#y select", "b");
        await tab.Shows("#legend", "stable: X");

        Assert.Equal("rbX at the start", await tab.Text("#x select"));
        Assert.Equal("", await tab.Text("#sliders div") + await tab.Text("#mistakes"));
        Assert.Empty(browsers.Complaints);
    }

    [Theory]
    [MemberData(nameof(Browsers))]
    public async Task ManyStatesAreSearchedAndAReadingStaysSmall(string browser)
    {
        using var explored = new Explored("""
            analysis = "trajectory"
            equations = "N[i](t+1) = a*N[i] + b*i"
            indices = { i = 80 }
            initial = { N = 1 }
            parameters = { a = 0.5, b = 1 }
            time = { end = 1 }
            """);
        await using var tab = await ExplorerTab.Open(browsers, browser, explored);

        await tab.Type("#added", "N_77 = 3");
        await tab.Press("#added", "Enter");
        await tab.Type("#find-knob", "N_77");
        await tab.Until("document.querySelectorAll('#starts input').length === 1");
        await tab.Holds("#starts input", "3");

        await tab.Finished();
        await tab.Type("#find-column", "N_79_f");
        await tab.Shows("#show", "N_79 at the end");
        await tab.Until("document.querySelector('#show').length === 2");
        await tab.Select("#show", "N_79_final");
        await tab.Type("#find-column", "N");
        await tab.Finished();
        await tab.Press("#map", "ArrowUp");
        await tab.Shows("#reading", "N_79_final");
        await tab.Until("document.querySelector('#reading').rows.length < 12");

        await tab.Press("#map", "Enter");
        await tab.Shows("#states", "1–8 of 80");
        await tab.Click("#later-states");
        await tab.Shows("#states", "9–16 of 80");
        await tab.Type("#find-state", "N_7 N_80");
        await tab.Shows("#states", "1–2 of 2");
        await tab.Shows("#part-time [aria-busy=false] img");
        await tab.Click("#show-equations");
    }
}
