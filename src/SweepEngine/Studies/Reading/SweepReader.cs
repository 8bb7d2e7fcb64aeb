using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading;

/// <summary>What a parameter or a start is given: one of the three, or none after a mistake.</summary>
/// <param name="Fixed">A number.</param>
/// <param name="Axis">A list, or a range with a count or a step.</param>
/// <param name="Range">A range with only its ends, for <c>[sampling]</c> to fill.</param>
internal sealed record GivenValues(double? Fixed = null, Axis? Axis = null, SampledRange? Range = null);

/// <summary>Reads a number, a list or a range.</summary>
internal static class SweepReader
{
    public static readonly string[] RangeKeys = ["from", "to", "count", "step", "scale", "default"];

    public static GivenValues Read(string name, TomlValue value, Problems problems) => value switch
    {
        TomlTable range => Range(name, range, problems),
        TomlList => new GivenValues(Axis: value.AsNumbers(name, problems) is { } listed ? new ListAxis(name, listed) : null),
        _ => new GivenValues(value.AsNumber(name, problems)),
    };

    private static GivenValues Range(string name, TomlTable table, Problems problems)
    {
        var before = problems.ErrorCount;
        var range = new Section(table, $"the range of '{name}'", problems, RangeKeys);
        range.Require("from", "to");
        range.Number("default");
        var (count, step) = (range.Whole("count", 1, Limits.Points), range.Number("step"));
        var logarithmic = range.Choice("scale", "linear", "log") == "log";
        if (range.Number("from") is not { } from || range.Number("to") is not { } to)
        {
            return new GivenValues();
        }

        if (logarithmic && Math.Sign(from) * Math.Sign(to) <= 0)
        {
            range.Error(to == 0 ? "to" : "from", "A log range cannot reach or pass through 0. "
                + "Start it at a small number such as 0.001, or remove scale = \"log\".");
        }

        if (step is not null)
        {
            count = CountOfSteps(range, to - from, step.Value, logarithmic);
        }

        if (count is null ? from == to && step is null : (count == 1) != (from == to))
        {
            range.Error("count", from == to
                ? $"The range of '{name}' starts and ends at {Numbers.Brief(from)}. "
                    + "Give it two different ends, or just that number."
                : "A range includes both its ends, so 'count' must be at least 2. For one value, give just that number.");
        }

        if (!double.IsFinite((Math.Abs(from) + Math.Abs(to)) * (logarithmic ? 1 : count ?? 1)))
        {
            range.Error("to", $"The ends of the range of '{name}' are too large to calculate with.");
        }

        return problems.ErrorCount > before ? new GivenValues()
            : count is null ? new GivenValues(Range: new SampledRange(name, from, to, logarithmic))
            : new GivenValues(Axis: new RangeAxis(name, from, to, count.Value, logarithmic));
    }

    private static long? CountOfSteps(Section range, double span, double step, bool logarithmic)
    {
        var steps = Math.Abs(span / step);
        var whole = Math.Round(steps);
        var mistake = range.Has("count") ? "Give 'count' or 'step', not both."
            : logarithmic ? "A log range takes 'count', not 'step'."
            : step == 0 ? "'step' cannot be 0."
            : step < 0 && span > 0 ? "'step' is negative, but the range rises. Swap 'from' and 'to', or make it positive."
            : !(steps < Limits.Points) ? $"This step gives more than {Numbers.Grouped(Limits.Points)} values, which is the limit."
            : Math.Abs(steps - whole) > 1e-9 * Math.Max(1, whole)
                ? $"A range includes both its ends, and steps of {Numbers.Brief(step)} "
                + $"do not land on 'to'. Change either of them, or write count = {(long)Math.Ceiling(steps) + 1} instead."
            : null;
        if (mistake is not null)
        {
            range.Error("step", mistake);
        }

        return mistake is null ? (long)whole + 1 : null;
    }
}
