using PuppeteerSharp;

namespace SweepEngine.Tests.Explorer;

/// <summary>As much of a browser's tab as the explorer's tests use.</summary>
public interface ITab : IAsyncDisposable
{
    Task Resize(int width, int height);

    /// <summary>Ends when the page has loaded.</summary>
    Task Go(string address);

    Task Reload();

    /// <summary>Runs a script, and awaits its value, which is a text.</summary>
    Task<string> Evaluate(string script);

    /// <summary>Presses a key, which is a character, Enter or ArrowUp.</summary>
    Task Press(string key);
}

internal sealed class ChromiumTab(IPage page) : ITab
{
    public Task Resize(int width, int height) =>
        page.SetViewportAsync(new ViewPortOptions { Width = width, Height = height });

    public Task Go(string address) => page.GoToAsync(address);

    public Task Reload() => page.ReloadAsync();

    public Task<string> Evaluate(string script) => page.EvaluateExpressionAsync<string>(script);

    public Task Press(string key) => page.Keyboard.PressAsync(key);

    public async ValueTask DisposeAsync() => await page.CloseAsync();
}
