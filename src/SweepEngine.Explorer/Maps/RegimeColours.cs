using System.Text.Json;
using ScottPlot;
using SweepEngine.Plots.Drawing;
using SweepEngine.Plots.Reading;

namespace SweepEngine.Explorer.Maps;

/// <summary>
/// The colour of each regime of a study, by its words. A regime gets the one that <c>sweep run</c> gives it in the
/// first finished picture that has it, and keeps that in every later map, diagram and figure, and after a restart.
/// </summary>
internal sealed class RegimeColours(KeptWork kept)
{
    private const string Kind = "colours";

    /// <summary>A legend has some twenty entries, so this is many maps' worth. The oldest are forgotten.</summary>
    private const int MostRemembered = 1000;

    private readonly Lock gate = new();
    private readonly OrderedDictionary<string, uint> colours = Load(kept);

    /// <summary>For one picture, which changes nothing here until it is remembered.</summary>
    public OutcomeColours ForPicture()
    {
        using var alone = gate.EnterScope();
        return new OutcomeColours(colours.ToDictionary(entry => entry.Key, entry => Hue.Of(entry.Value)));
    }

    public void Remember(IEnumerable<PointOutcome> outcomes)
    {
        static uint Code(Color colour) => colour.ARGB & 0xffffff;
        using var alone = gate.EnterScope();
        var fresh = outcomes
            .Where(one => !one.IsUnsettled && !(colours.TryGetValue(one.Text, out var old) && old == Code(one.Colour)))
            .ToList();
        fresh.ForEach(outcome => colours[outcome.Text] = Code(outcome.Colour));
        while (colours.Count > MostRemembered)
        {
            colours.RemoveAt(0);
        }

        try
        {
            if (fresh.Count > 0)
            {
                kept.Write(Kind, JsonSerializer.Serialize(colours));
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The map is no worse for it, and the page reports the folder when it cannot keep its own work there.
        }
    }

    private static OrderedDictionary<string, uint> Load(KeptWork kept)
    {
        try
        {
            return JsonSerializer.Deserialize<OrderedDictionary<string, uint>>(kept.Read(Kind) ?? "{}") ?? [];
        }
        catch (JsonException)
        {
            return [];
        }
    }
}
