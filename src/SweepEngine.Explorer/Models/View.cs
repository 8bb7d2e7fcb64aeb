using SweepEngine.Input;

namespace SweepEngine.Explorer.Models;

/// <summary>What the page has changed of the study file's model.</summary>
/// <param name="Equations">In place of the file's.</param>
/// <param name="Case">One of the file's cases. The default is the first.</param>
/// <param name="Added">Values for the parameters and states that the page sets in place of the file.</param>
/// <param name="WithoutEvents">Whether the file's events are left out.</param>
internal sealed record ModelEdit(
    string? Equations = null,
    string? Case = null,
    Dictionary<string, double>? Added = null,
    bool WithoutEvents = false);

/// <summary>The range of a parameter or a start that runs along a side of the map.</summary>
internal sealed record Side(string Name, double From, double To, int Count, bool Log);

/// <summary>Where a slider stands, and how far it can go.</summary>
internal sealed record Setting(double Value, double Min, double Max);

/// <summary>All that a page shows. It comes with every request, so page and server cannot fall out of step.</summary>
/// <param name="Model">The model.</param>
/// <param name="Analysis">As a study names it.</param>
/// <param name="X">Across the map.</param>
/// <param name="Y">Up the map.</param>
/// <param name="Settings">Of every knob. Those of the two sides give the chosen point.</param>
/// <param name="End">How long a time series is.</param>
/// <param name="Show">The column that colours the map.</param>
internal sealed record View(
    ModelEdit Model,
    string Analysis,
    Side X,
    Side Y,
    Dictionary<string, Setting> Settings,
    double End,
    string? Show = null)
{
    /// <exception cref="InputException">It does not fit the model, or asks for too much.</exception>
    public void Check(OpenModel model)
    {
        Require(model.Analyses.Contains(Analysis), $"The analysis must be one of {string.Join(", ", model.Analyses)}.");
        var setsEveryKnob = model.Knobs.All(knob => Settings.GetValueOrDefault(knob.Name) is not null);
        Require(
            setsEveryKnob && Settings.Count == model.Knobs.Count,
            "The page does not have the model's parameters. Reload it.");
        foreach (var (name, (value, min, max)) in Settings)
        {
            Require(
                min <= value && value <= max && double.IsFinite(max - min),
                $"'{name}' must lie within its slider's ends.");
        }

        Require(X.Name != Y.Name, "The map needs two different parameters.");
        Check(X);
        Check(Y);
        Require(
            X.Count * Y.Count <= RequestLimits.Cells,
            $"A map has at most {Numbers.Grouped(RequestLimits.Cells)} points.");
        Require(
            End is > 0 and <= RequestLimits.LongestTime,
            $"Time must run from 0 to at most {Numbers.Grouped(RequestLimits.LongestTime)}.");
    }

    /// <summary>The same view with one point for every so many in each direction.</summary>
    public View Coarsened(int stride)
    {
        Require(stride >= 1, "A stride is at least 1.");
        Side Of(Side side) => side with { Count = Math.Max(2, (side.Count - 1) / stride + 1) };
        return this with { X = Of(X), Y = Of(Y) };
    }

    private void Check(Side side)
    {
        Require(Settings.ContainsKey(side.Name), "A side of the map must be a parameter or a start of the model.");
        Require(side.From < side.To && double.IsFinite(side.To - side.From), $"The range of '{side.Name}' must rise.");
        Require(!side.Log || side.From > 0, $"A logarithmic range of '{side.Name}' must start above 0.");
        Require(
            side.Count is >= 2 and <= RequestLimits.Side,
            $"A side of the map has from 2 to {RequestLimits.Side} points.");
    }

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InputException(otherwise);
        }
    }
}
