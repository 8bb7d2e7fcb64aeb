using System.Diagnostics;
using PuppeteerSharp;

namespace SweepEngine.Benchmarks;

/// <summary>How long the live explorer takes to answer a slider, by the clock of a real browser.</summary>
internal static class ExplorerReport
{
    /// <summary>
    /// Moves a slider, and gives the milliseconds to the screen's next refresh after each stage of the map.
    /// </summary>
    private const string Slide = """
        move => new Promise(resolve => {
          const [slider, started, times] = [document.querySelector('#sliders [type=range]'), performance.now(), []];
          const stages = { coarse: 1, sharp: 2, done: 3 };
          const observer = new MutationObserver(() => {
            const reached = stages[document.body.dataset.map] ?? 0;
            requestAnimationFrame(() => setTimeout(() => {
              while (times.length < reached) times.push(performance.now() - started);
              if (reached === 3) {
                observer.disconnect();
                resolve(times);
              }
            }));
          });
          observer.observe(document.body, { attributeFilter: ['data-map'] });
          slider.value = 200 + 13 * move;
          slider.dispatchEvent(new Event('input'));
        })
        """;

    private const int Moves = 9;

    private static readonly (int Width, int Height, double Scale)[] Windows =
        [(1366, 700, 1), (1920, 1000, 1), (1440, 800, 2)];

    /// <param name="sweep">The executable.</param>
    /// <param name="study">A study with a parameter to slide.</param>
    /// <param name="chromium">The browser's executable.</param>
    public static async Task Print(string sweep, string study, string chromium)
    {
        // In the usual folder, this would take up the user's own work on the study, and then replace it.
        var kept = Directory.CreateTempSubdirectory("sweep-benchmark-");
        using var server = Process.Start(new ProcessStartInfo(sweep, ["explore", study, "--no-open"])
        {
            RedirectStandardOutput = true,
            Environment = { ["XDG_DATA_HOME"] = kept.FullName },
        })!;
        try
        {
            var address = await server.StandardOutput.ReadLineAsync();

            // Chromium's sandbox cannot start as root.
            string[] flags = ["--disable-gpu", "--disable-quic", "--disable-component-update"];
            await using var browser = await Puppeteer.LaunchAsync(new LaunchOptions
            {
                ExecutablePath = chromium,
                Args = Environment.IsPrivilegedProcess ? [.. flags, "--no-sandbox"] : flags,
            });
            Table.Heading("Window", "Map", "First picture (ms)", "Sharp (ms)", "With boundaries (ms)");
            foreach (var (width, height, scale) in Windows)
            {
                await using var page = await browser.NewPageAsync();
                var viewport = new ViewPortOptions { Width = width, Height = height, DeviceScaleFactor = scale };
                await page.SetViewportAsync(viewport);
                await page.GoToAsync(address);
                await page.WaitForSelectorAsync("body[data-map=done]");

                // The page has taken up the last window's view, and with it that map's size.
                await page.EvaluateExpressionAsync(
                    "delete document.body.dataset.map; document.getElementById('afresh').click()");
                await page.WaitForSelectorAsync("body[data-map=done]");
                var moves = new List<double[]>();
                for (var move = 0; move < Moves; move++)
                {
                    moves.Add(await page.EvaluateFunctionAsync<double[]>(Slide, move));
                }

                var size = await page.EvaluateExpressionAsync<string>("document.getElementById('status').textContent");
                var stages = Enumerable.Range(0, 3)
                    .Select(stage => moves.Select(times => times[stage]).Order().ToArray())
                    .Select(times => $"{times[Moves / 2]:F0} (worst {times[^1]:F0})");
                Table.Row([$"{width} × {height} at {scale}×", size, .. stages]);
            }
        }
        finally
        {
            server.Kill();
            await server.WaitForExitAsync();
            kept.Delete(recursive: true);
        }
    }
}
