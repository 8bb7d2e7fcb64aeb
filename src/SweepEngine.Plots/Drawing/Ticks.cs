namespace SweepEngine.Plots.Drawing;

/// <summary>A mark on a scale. Minor marks have no text.</summary>
internal readonly record struct TickMark(double Value, string Text = "");

/// <summary>Chooses round values for a scale, as many as fit without their labels touching.</summary>
internal static class Ticks
{
    private static readonly int[] RoundSteps = [1, 2, 5];

    public static TickMark[] Along(Scale scale, float length, bool upright)
    {
        var gap = (upright ? 0 : 10) + (scale.Names is null ? 13 : 0);
        float Room(TickMark tick) => gap + (upright ? TextStyle.Small.LineHeight : TextStyle.Small.Width(tick.Text));

        bool Fits(TickMark[] ticks)
        {
            var labelled = Array.FindAll(ticks, tick => tick.Text != "");
            return (scale.Names is not null || labelled.Length <= 9) && labelled.Zip(labelled.Skip(1)).All(pair =>
                Math.Abs(scale.Position(pair.First.Value) - scale.Position(pair.Second.Value)) * length
                >= (Room(pair.First) + Room(pair.Second)) / 2);
        }

        var finestFirst = scale.Names is { } names ? Named(names)
            : scale.Logarithmic && scale.Min > 0 && scale.Max / scale.Min >= 10 ? Logarithmic(scale)
            : scale.Logarithmic && scale.Min / scale.Max >= 10 ? Negated(scale)
            : Linear(scale);
        return finestFirst
            .Select(ticks => Array.FindAll(ticks, tick => scale.Position(tick.Value) is >= -1e-9 and <= 1 + 1e-9))
            .First(Fits);
    }

    private static IEnumerable<int> Steps() =>
        Enumerable.Range(0, 9).SelectMany(power => RoundSteps.Select(step => step * (int)Math.Pow(10, power)));

    private static IEnumerable<TickMark[]> Named(IReadOnlyList<string> names) =>
        Steps().Select(step => names.Select((name, at) => new TickMark(at, name)).Where((_, at) => at % step == 0).ToArray());

    private static IEnumerable<TickMark[]> Linear(Scale scale)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(scale.Max - scale.Min)) - 1);
        if (unit == 0 || !double.IsFinite(unit))
        {
            yield return [];
        }

        foreach (var step in Steps().Select(multiple => multiple * unit))
        {
            var first = Math.Ceiling(scale.Min / step - 1e-9);
            var count = (int)Math.Clamp(Math.Floor(scale.Max / step + 1e-9) - first + 1, 0, 200);
            var size = Math.Max(Math.Abs(scale.Min), Math.Abs(scale.Max));
            var decimals = Math.Max(0, (int)Math.Ceiling(-Math.Log10(step) - 1e-9));
            var digits = Math.Clamp((int)Math.Log10(size / step) + 2, 1, 15);
            yield return [.. Enumerable.Range(0, count).Select(index => (first + index) * step + 0.0).Select(value =>
                new TickMark(value, size is >= 1e-3 and < 1e6 ? Numerals.Fixed(value, decimals) : Numerals.Text(value, digits)))];
        }
    }

    private static IEnumerable<TickMark[]> Logarithmic(Scale scale)
    {
        var lowest = (int)Math.Floor(Math.Log10(scale.Min));
        var powers = Enumerable.Range(lowest, (int)Math.Ceiling(Math.Log10(scale.Max)) - lowest + 1).ToArray();
        var plain = scale is { Min: > 2e-4, Max: < 5e4 };
        TickMark[] Marks(Func<int, int, bool> labelled) =>
        [
            .. from power in powers
               from digit in Enumerable.Range(1, powers.Length > 10 ? 1 : 9)
               let value = digit * Math.Pow(10, power)
               where powers.Length <= 40 || labelled(digit, power)
               select new TickMark(
                   value, !labelled(digit, power) ? "" : plain || digit > 1 ? Numerals.Text(value) : Numerals.PowerOfTen(power)),
        ];

        return Steps().Select(step => Marks((digit, power) => digit == 1 && power % step == 0))
            .Prepend(Marks((digit, _) => digit == 1 || (scale.Max / scale.Min < 200 && RoundSteps.Contains(digit))));
    }

    private static IEnumerable<TickMark[]> Negated(Scale scale) => Logarithmic(scale with { Min = -scale.Max, Max = -scale.Min })
        .Select(ticks => Array.ConvertAll(ticks, tick => new TickMark(-tick.Value, tick.Text == "" ? "" : "−" + tick.Text)));
}
