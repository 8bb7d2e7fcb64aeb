namespace SweepEngine.Plots.Drawing;

/// <summary>A mark on a scale. Minor marks have no text.</summary>
internal readonly record struct TickMark(double Value, string Text = "");

/// <summary>Chooses round values for a scale, as many as fit without their labels touching.</summary>
internal static class Ticks
{
    /// <summary>More numbers than this would clutter an axis, even where they fit.</summary>
    private const int MostLabels = 9;

    /// <summary>Keeps a quotient that should be whole from being rounded to the next number.</summary>
    private const double Slack = 1e-9;

    /// <summary>A logarithmic scale with more decades has no minor marks.</summary>
    private const int MostDecadesSubdivided = 10;

    /// <summary>One with more has marks only where it has labels.</summary>
    private const int MostDecadesMarked = 40;

    /// <summary>One whose ends differ by a smaller factor may label 2 and 5 as well as 1.</summary>
    private const double ShortRatio = 200;

    private static readonly int[] RoundSteps = [1, 2, 5];

    public static TickMark[] Along(Scale scale, float length, bool upright)
    {
        var gap = (upright ? 0 : 10) + (scale.Names is null ? 13 : 0);
        float Room(TickMark tick) => gap + (upright ? TextStyle.Small.LineHeight : TextStyle.Small.Width(tick.Text));
        bool AreApart(TickMark one, TickMark next) =>
            Math.Abs(scale.Position(one.Value) - scale.Position(next.Value)) * length >= (Room(one) + Room(next)) / 2;

        bool Fits(TickMark[] ticks)
        {
            var labelled = Array.FindAll(ticks, tick => tick.Text != "");
            return (scale.Names is not null || labelled.Length <= MostLabels)
                && labelled.Zip(labelled.Skip(1)).All(pair => AreApart(pair.First, pair.Second));
        }

        // A logarithmic scale that spans less than a decade is marked as a linear one is.
        var finestFirst = scale switch
        {
            { Names: { } names } => Named(names),
            { Logarithmic: true, Min: > 0 } when scale.Max / scale.Min >= 10 => Logarithmic(scale),
            { Logarithmic: true } when scale.Min / scale.Max >= 10 => Negated(scale),
            _ => Linear(scale),
        };
        return finestFirst.Select(ticks => Array.FindAll(ticks, tick => scale.Holds(tick.Value))).First(Fits);
    }

    /// <summary>1, 2, 5, 10, 20, 50 and so on.</summary>
    private static IEnumerable<int> Steps() =>
        Enumerable.Range(0, 9).SelectMany(power => RoundSteps.Select(step => step * (int)Math.Pow(10, power)));

    private static IEnumerable<TickMark[]> Named(IReadOnlyList<string> names)
    {
        var all = names.Select((name, at) => new TickMark(at, name));
        return Steps().Select(step => all.Where((_, at) => at % step == 0).ToArray());
    }

    private static IEnumerable<TickMark[]> Linear(Scale scale)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(scale.Max - scale.Min)) - 1);
        if (unit == 0 || !double.IsFinite(unit))
        {
            yield return [];
        }

        var size = Math.Max(Math.Abs(scale.Min), Math.Abs(scale.Max));
        var needsNoPower = size is >= 1e-3 and < 1e6;
        foreach (var step in Steps().Select(multiple => multiple * unit))
        {
            var first = Math.Ceiling(scale.Min / step - Slack);
            var count = (int)Math.Clamp(Math.Floor(scale.Max / step + Slack) - first + 1, 0, 200);
            var decimals = Math.Max(0, (int)Math.Ceiling(-Math.Log10(step) - Slack));
            var digits = Math.Clamp((int)Math.Log10(size / step) + 2, 1, 15);
            string TextOf(double value) =>
                needsNoPower ? Numerals.Fixed(value, decimals) : Numerals.Text(value, digits);

            // Adding zero turns -0 into 0.
            var values = Enumerable.Range(0, count).Select(index => (first + index) * step + 0.0);
            yield return [.. values.Select(value => new TickMark(value, TextOf(value)))];
        }
    }

    private static IEnumerable<TickMark[]> Logarithmic(Scale scale)
    {
        var lowest = (int)Math.Floor(Math.Log10(scale.Min));
        var powers = Enumerable.Range(lowest, (int)Math.Ceiling(Math.Log10(scale.Max)) - lowest + 1).ToArray();
        var needsNoPower = scale is { Min: > 2e-4, Max: < 5e4 };
        TickMark[] Marks(Func<int, int, bool> isLabelled) =>
        [
            .. from power in powers
               from digit in Enumerable.Range(1, powers.Length > MostDecadesSubdivided ? 1 : 9)
               where powers.Length <= MostDecadesMarked || isLabelled(digit, power)
               let value = digit * Math.Pow(10, power)
               select new TickMark(value, isLabelled(digit, power) ? TextOf(value, digit, power) : ""),
        ];
        string TextOf(double value, int digit, int power) =>
            needsNoPower || digit > 1 ? Numerals.Text(value) : Numerals.PowerOfTen(power);

        var isShort = scale.Max / scale.Min < ShortRatio;
        var finest = Marks((digit, _) => digit == 1 || (isShort && RoundSteps.Contains(digit)));
        return Steps().Select(step => Marks((digit, power) => digit == 1 && power % step == 0)).Prepend(finest);
    }

    /// <summary>For a logarithmic scale of negative values.</summary>
    private static IEnumerable<TickMark[]> Negated(Scale scale)
    {
        static TickMark Negate(TickMark tick) => new(-tick.Value, tick.Text == "" ? "" : "−" + tick.Text);
        var mirrored = scale with { Min = -scale.Max, Max = -scale.Min };
        return Logarithmic(mirrored).Select(ticks => Array.ConvertAll(ticks, Negate));
    }
}
