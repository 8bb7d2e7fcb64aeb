using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using SweepEngine.Explorer;
using SweepEngine.Explorer.Models;
using SweepEngine.Tests.Plots;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Explorer;

/// <summary>A study file, an explorer of it in this process, and a client that asks as its page would.</summary>
internal sealed class Explored : IDisposable
{
    /// <summary>With attack rate a, consumers settle at R = m/(a/2 − 15m), and cycles start at K = 2R + 1/15.</summary>
    public static readonly string PredatorPrey =
        "analysis = 'equilibrium'\n" + DrawnRun.PredatorPrey.Replace("= 5*R", "= a*R") + """
        [parameters]
        K = { from = 0.01, to = 0.3, count = 30 }
        m = { from = 0.01, to = 0.1, count = 10 }
        a = 5

        """;

    private readonly ConcurrentQueue<string> faults = [];
    private readonly TimeSpan? mapTime;
    private ExplorerServer server;

    public Explored(string study, TimeSpan? mapTime = null)
    {
        this.mapTime = mapTime;
        File = Scratch.Write("study.toml", study);
        Start();
    }

    public ScratchFolder Scratch { get; } = new();

    public WatchedBackend Backend { get; } = new();

    public string File { get; }

    public Uri Address => server.Address;

    public HttpClient Client { get; private set; }

    public static double Hopf(double m, double a) => 2 * m / (a / 2 - 15 * m) + 1.0 / 15;

    public static View With(View view, string name, double value) =>
        view with { Settings = new(view.Settings) { [name] = view.Settings[name] with { Value = value } } };

    /// <summary>Reads a map's next message, or null at its end.</summary>
    public static async Task<(JsonNode News, ushort[] Cells)?> Next(Stream map)
    {
        var lengths = new byte[8];
        if (await map.ReadAtLeastAsync(lengths, 8, throwOnEndOfStream: false) == 0)
        {
            return null;
        }

        var text = new byte[BitConverter.ToInt32(lengths)];
        var cells = new byte[BitConverter.ToInt32(lengths, 4)];
        await map.ReadExactlyAsync(text);
        await map.ReadExactlyAsync(cells);
        return (JsonNode.Parse(text), [.. cells.Chunk(2).Select(cell => BitConverter.ToUInt16(cell))]);
    }

    public async Task<JsonNode> Ask(string name, object request)
    {
        using var response = await Client.PostAsJsonAsync(name, request);
        var text = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, text);
        return JsonNode.Parse(text);
    }

    /// <summary>The view that the page opens on, with so many points on a side.</summary>
    public async Task<View> FirstView(int across, int up, ModelEdit? edit = null)
    {
        edit ??= new ModelEdit();
        var model = (await Ask("model", edit))["model"];
        var knobs = model["knobs"].AsArray();
        static Side SideOf(JsonNode knob, int count) =>
            new((string)knob["name"], (double)knob["min"], (double)knob["max"], count, false);
        static Setting SettingOf(JsonNode knob) => new((double)knob["value"], (double)knob["min"], (double)knob["max"]);
        var settings = knobs.ToDictionary(knob => (string)knob["name"], SettingOf);
        var analysis = (string)model["analyses"][0];
        return new View(edit, analysis, SideOf(knobs[0], across), SideOf(knobs[1], up), settings, 200);
    }

    public async Task<Stream> StartMap(View view)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "map") { Content = JsonContent.Create(view) };
        var response = await Client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        if (!response.IsSuccessStatusCode)
        {
            Assert.Fail(await response.Content.ReadAsStringAsync());
        }

        return await response.Content.ReadAsStreamAsync();
    }

    /// <summary>
    /// What the legend calls each cell of the finished map, row by row from the bottom, and the boundaries.
    /// </summary>
    public async Task<(string[] Cells, JsonArray Curves)> Map(View view)
    {
        var (frame, colours, curves) = await Colours(view);
        var names = frame["legend"].AsArray()
            .ToDictionary(entry => (string)entry["colour"], entry => (string)entry["text"]);
        return ([.. colours.Select(colour => names[colour])], curves);
    }

    /// <summary>
    /// The finished map's description, the colours of its cells from the bottom row, and its boundaries.
    /// </summary>
    public async Task<(JsonNode Frame, string[] Colours, JsonArray Curves)> Colours(View view)
    {
        await using var map = await StartMap(view);
        var messages = new List<(JsonNode News, ushort[] Cells)>();
        while (await Next(map) is { } message)
        {
            Assert.Null((string?)message.News["error"]);
            messages.Add(message);
        }

        var (news, cells) = messages.Last(message => message.News["frame"] is not null);
        var frame = news["frame"];
        string[] colours = [.. cells.Select(cell => (string)frame["palette"][cell])];
        return (frame, colours, messages[^1].News["curves"].AsArray());
    }

    /// <summary>Stops the explorer and starts another, which has its own port and secret.</summary>
    public void Restart()
    {
        Client.Dispose();
        server.Dispose();
        Start();
    }

    public void Dispose()
    {
        Client.Dispose();
        server.Dispose();
        Backend.Dispose();
        Scratch.Dispose();
        Assert.Empty(faults);
    }

    [MemberNotNull(nameof(server), nameof(Client))]
    private void Start()
    {
        server = new ExplorerServer(File, [], 0, Backend, faults.Enqueue, Scratch["kept"], mapTime);
        var handler = new SocketsHttpHandler { UseProxy = false, Expect100ContinueTimeout = ChildProcess.Patience };
        Client = new HttpClient(handler) { BaseAddress = Address, Timeout = ChildProcess.Patience };
    }
}
