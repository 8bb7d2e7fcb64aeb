using System.Net.Http.Json;
using System.Text.Json.Nodes;
using SweepEngine.Explorer.Models;

namespace SweepEngine.Tests.Explorer;

/// <summary>Nothing in the file, which the page cannot edit, stands in the way of the page's equations.</summary>
public sealed class EditedModelTests : IDisposable
{
    private readonly Explored explored = new("""
        analysis = "attractor"
        equations = '''
        R' = R*(K - R - C)
        C' = C*(R - m)
        '''
        initial = { R = "K/2", C = 1 }
        parameters = { h = { from = 0, to = 0.9, count = 2 }, K = 2, m = 0.5, interval = 1 }
        event = [{ every = "interval", set = { C = "C*(1 - h)" } }]
        hydra = [{ species = "C", mortality = "m" }]
        """);

    [Theory]
    [InlineData("R' = R*(K - m*R)", "K m", "[[hydra]]", "[[event]]")]
    [InlineData("R' = R*(K - R - C)\nC' = C*(R - 1)", "h K interval C", "[[hydra]]")]
    [InlineData("z = K*m", "K m", "another model")]
    public async Task WhatNoLongerFitsIsLeftOutWithANote(string equations, string knobs, params string[] notes)
    {
        var model = (await explored.Ask("model", new ModelEdit(equations)))["model"];

        Assert.Equal(knobs, Knobs(model));
        Assert.Equal(notes.Length, model["notes"].AsArray().Count);
        Assert.All(notes, note => Assert.Contains(note, model["notes"].ToJsonString()));
    }

    [Fact]
    public async Task EventsCanBeTurnedOffAndTakeTheirParametersWithThem()
    {
        var model = (await explored.Ask("model", new ModelEdit(WithoutEvents: true)))["model"];

        Assert.Equal(("K m C", 1), (Knobs(model), (int)model["events"]));
    }

    [Fact]
    public async Task AnAnalysisThatCannotTakeTheEquationsGivesWay()
    {
        using var atRest = new Explored(Explored.PredatorPrey);

        var model = (await atRest.Ask("model", new ModelEdit("R' = R*(K + m*sin(t) - R)")))["model"];

        Assert.Equal("attractor", (string)model["analyses"][0]);
    }

    [Fact]
    public async Task AStudyThatIsSavedBeforeItsMapNamesNoColumnOfTheModelBefore()
    {
        var view = await explored.FirstView(2, 2, new ModelEdit("R' = R*(K - m*R)"));
        async Task<string> Saved(string show)
        {
            using var response = await explored.Client.PostAsJsonAsync("study", view with { Show = show });
            return await response.Content.ReadAsStringAsync();
        }

        Assert.Contains("show = \"regime\"", await Saved("C_mean"));
        Assert.Contains("show = \"R_mean\"", await Saved("R_mean"));
    }

    public void Dispose() => explored.Dispose();

    private static string Knobs(JsonNode model) =>
        string.Join(' ', model["knobs"].AsArray().Select(knob => (string)knob["name"]));
}
