using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json;
using System.Text.Json.Nodes;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Explorer;

/// <summary>
/// A headless Firefox in which no host's name resolves, driven through WebDriver BiDi. PuppeteerSharp's own client for
/// that needs one exact version of a library that is still changing, and the tests use only a few commands.
/// </summary>
internal sealed class Firefox : IDisposable
{
    private const string Listening = "WebDriver BiDi listening on ";

    private const string Preferences = """
        user_pref("network.dns.disabled", true);
        user_pref("network.proxy.type", 0);
        user_pref("dom.ipc.processPrelaunch.enabled", false);
        """;

    private readonly ScratchFolder profile = new();
    private readonly ClientWebSocket socket = new() { Options = { Proxy = null } };
    private readonly Action<string> complain;
    private readonly Process process;
    private int commands;

    private Firefox(string program, Action<string> complain)
    {
        this.complain = complain;
        var folder = Path.GetDirectoryName(profile.Write("user.js", Preferences))!;
        string[] arguments = ["--headless", "--no-remote", "--profile", folder, "--remote-debugging-port", "0"];
        process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            RedirectStandardError = true,
            RedirectStandardOutput = true,
            Environment = { ["HOME"] = folder },
        })!;
    }

    /// <param name="complain">Told of script errors.</param>
    public static async Task<Firefox> Start(Action<string> complain)
    {
        var firefox = new Firefox(Requires.Program("firefox-esr"), complain);
        try
        {
            await firefox.Connect();
            return firefox;
        }
        catch
        {
            firefox.Dispose();
            throw;
        }
    }

    public async Task<ITab> NewTab() =>
        new Tab(this, (string)(await Send("browsingContext.create", new { type = "tab" }))["context"]);

    public void Dispose()
    {
        socket.Dispose();
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
        profile.Dispose();
    }

    private async Task Connect()
    {
        var address = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        process.ErrorDataReceived += (_, line) =>
        {
            if (line.Data?.StartsWith(Listening, StringComparison.Ordinal) == true)
            {
                address.TrySetResult(line.Data[Listening.Length..]);
            }
        };
        process.BeginErrorReadLine();
        process.BeginOutputReadLine();
        var session = new Uri($"{await address.Task.WaitAsync(ChildProcess.Patience)}/session");
        await socket.ConnectAsync(session, CancellationToken.None);
        await Send("session.new", new { capabilities = new { } });
        string[] events = ["log.entryAdded"];
        await Send("session.subscribe", new { events });
    }

    /// <summary>Sends one command, and reads on until its answer.</summary>
    private async Task<JsonNode> Send(string method, object parameters)
    {
        using var patience = new CancellationTokenSource(ChildProcess.Patience);
        var id = ++commands;
        var command = JsonSerializer.SerializeToUtf8Bytes(new { id, method, @params = parameters });
        await socket.SendAsync(command, WebSocketMessageType.Text, endOfMessage: true, patience.Token);
        while (true)
        {
            await using var stream = WebSocketStream.CreateReadableMessageStream(socket);
            var message = (await JsonNode.ParseAsync(stream, cancellationToken: patience.Token))!;
            if ((int?)message["id"] == id)
            {
                return message["result"] ?? throw new InvalidOperationException($"{method}: {message["message"]}");
            }

            if ((string?)message["params"]?["type"] == "javascript" && (string?)message["params"]["level"] == "error")
            {
                complain((string)message["params"]["text"]);
            }
        }
    }

    private sealed class Tab(Firefox firefox, string context) : ITab
    {
        public Task Resize(int width, int height) =>
            firefox.Send("browsingContext.setViewport", new { context, viewport = new { width, height } });

        public Task Go(string address) =>
            firefox.Send("browsingContext.navigate", new { context, url = address, wait = "complete" });

        public Task Reload() => firefox.Send("browsingContext.reload", new { context, wait = "complete" });

        public async Task<string> Evaluate(string script)
        {
            var answer = await firefox.Send(
                "script.evaluate", new { expression = script, target = new { context }, awaitPromise = true });
            Assert.Null((string?)answer["exceptionDetails"]?["text"]);
            return (string)answer["result"]["value"];
        }

        public Task Press(string key)
        {
            // WebDriver gives these keys characters of Unicode's private area.
            var value = key switch { "Enter" => "\uE007", "ArrowUp" => "\uE013", _ => key };
            object[] strokes = [new { type = "keyDown", value }, new { type = "keyUp", value }];
            object[] actions = [new { type = "key", id = "keyboard", actions = strokes }];
            return firefox.Send("input.performActions", new { context, actions });
        }

        public async ValueTask DisposeAsync() => await firefox.Send("browsingContext.close", new { context });
    }
}
