using System.Net;
using System.Net.Http.Json;
using System.Net.NetworkInformation;
using SweepEngine.Explorer.Models;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Explorer;

public sealed class GuardTests : IDisposable
{
    private readonly Explored explored = new(Explored.PredatorPrey);

    [Fact]
    public void ItListensOnLoopbackAlone()
    {
        var listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();

        var own = Assert.Single(listeners, listener => listener.Port == explored.Address.Port);
        Assert.Equal(IPAddress.Loopback, own.Address);
    }

    [Fact]
    public async Task EveryRequestNeedsTheSecret()
    {
        var secret = explored.Address.Segments[1].TrimEnd('/');
        using var other = new Explored(Explored.PredatorPrey);

        Assert.Equal(HttpStatusCode.OK, await Status("explorer.js"));
        string[] paths = ["/", "/explorer.js", $"/{secret[..^1]}/", $"/{secret}0/", other.Address.AbsolutePath];
        foreach (var path in paths)
        {
            Assert.Equal(HttpStatusCode.Forbidden, await Status(path));
        }

        using var posted = await explored.Client.PostAsJsonAsync("/model", new ModelEdit());
        Assert.Equal(HttpStatusCode.Forbidden, posted.StatusCode);
    }

    [Theory]
    [InlineData("Host", "localhost:PORT", HttpStatusCode.OK)]
    [InlineData("Host", "elsewhere.test:PORT", HttpStatusCode.Forbidden)]
    [InlineData("Host", "localhost.elsewhere.test:PORT", HttpStatusCode.Forbidden)]
    [InlineData("Host", "127.0.0.1:1", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://127.0.0.1:PORT", HttpStatusCode.OK)]
    [InlineData("Origin", "http://127.0.0.1:1", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://elsewhere.test:PORT", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "null", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "same-site", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "cross-site", HttpStatusCode.Forbidden)]
    public async Task OtherHostNamesAndOriginsAreRefusedEvenWithTheSecret(
        string header, string value, HttpStatusCode expected) =>
        Assert.Equal(expected, await Status("revision", (header, value.Replace("PORT", $"{explored.Address.Port}"))));

    [Fact]
    public async Task NoFileIsServedOrReadAtAPagesWord()
    {
        explored.Scratch.Write("private.csv", "x,y\n0,0\n1,1\n");
        var equations = "dR/dt = f(R) - K*m\n\"\"\"\ntables = { f = 'private.csv' }\nmodel = \"\"\"";

        Assert.Equal(HttpStatusCode.NotFound, await Status("study.toml"));
        Assert.Equal(HttpStatusCode.NotFound, await Status("..%2fprivate.csv"));

        // Were the quotes to end the equations, the table would be read, and line 2 would have no mistake.
        var answer = await explored.Ask("model", new ModelEdit(equations));
        Assert.Null(answer["model"]);
        Assert.Contains(2, answer["mistakes"].AsArray().Select(mistake => (int?)mistake["line"]));
    }

    [Fact]
    public async Task ALargeOrMalformedRequestIsRefused()
    {
        explored.Client.DefaultRequestHeaders.ExpectContinue = true;
        using StringContent large = new($$"""{ "equations": "{{new string('x', 600_000)}}" }""");

        using var refusal = await explored.Client.PostAsync("model", large);
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, refusal.StatusCode);
        foreach (var body in (string[])["", "null", "{}", """{ "model": null }""", new string('[', 1000)])
        {
            using StringContent content = new(body);
            Assert.Equal(HttpStatusCode.BadRequest, (await explored.Client.PostAsync("map", content)).StatusCode);
        }
    }

    [Fact]
    public async Task TooMuchWorkAndWhatTheModelLacksAreRefused()
    {
        var view = await explored.FirstView(10, 10);
        var large = view with { X = view.X with { Count = 2000 }, Y = view.Y with { Count = 2000 } };
        (View View, string Reason)[] refused =
        [
            (view with { X = view.X with { Count = 100_000 } }, "from 2 to 2048 points"),
            (large, "at most 1,048,576 points"),
            (view with { End = 1e9 }, "at most 1,000,000"),
            (view with { X = view.X with { Name = "time.end" } }, "a parameter or a start"),
            (view with { X = view.Y }, "two different"),
            (view with { Analysis = "optimum" }, "must be one of"),
            (Explored.With(view, "a", -1), "within its slider's ends"),
        ];

        foreach (var (asked, reason) in refused)
        {
            using var response = await explored.Client.PostAsJsonAsync("map", asked);
            Assert.Equal(HttpStatusCode.UnprocessableEntity, response.StatusCode);
            Assert.Contains(reason, await response.Content.ReadAsStringAsync());
        }
    }

    [Fact]
    public async Task ATunnelOnAnotherPortIsExplainedOnlyToThoseWithTheSecret()
    {
        explored.Client.DefaultRequestHeaders.Host = "localhost:9000";

        using var own = await explored.Client.GetAsync("");
        using var other = await explored.Client.GetAsync("/guess/");

        var port = explored.Address.Port;
        Assert.Equal(HttpStatusCode.Forbidden, own.StatusCode);
        Assert.Contains($"ssh -L {port}:127.0.0.1:{port}", await own.Content.ReadAsStringAsync());
        Assert.DoesNotContain("ssh", await other.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task ANumberTooLargeIsRefusedWithItsReason()
    {
        using StringContent infinite = new("""{ "added": { "a": 1e999 } }""");

        using var refusal = await explored.Client.PostAsync("model", infinite);
        var answer = await explored.Ask("model", new ModelEdit(Added: new() { ["a"] = 1e308 }));

        Assert.Equal(HttpStatusCode.UnprocessableEntity, refusal.StatusCode);
        Assert.Contains("too large", await refusal.Content.ReadAsStringAsync());
        Assert.Contains("at most 1e300", (string)answer["mistakes"][0]["text"]);
    }

    [Fact]
    public void APortInUseIsNamed()
    {
        var port = $"{explored.Address.Port}";

        var outcome = Outcome.OfSweep("explore", explored.File, "--no-open", "--port", port).Expect(2);

        Assert.Contains($"Port {port} cannot be used", outcome.Error);
    }

    public void Dispose() => explored.Dispose();

    private async Task<HttpStatusCode> Status(string path, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, path);
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        using var response = await explored.Client.SendAsync(request);
        return response.StatusCode;
    }
}
