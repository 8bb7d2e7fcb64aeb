using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading;

/// <summary>What a parameter or a start is given: one of the three, or none after a mistake.</summary>
/// <param name="Fixed">A number.</param>
/// <param name="Axis">A list, or a range with a count or a step.</param>
/// <param name="Range">A distribution, or a range with only its ends, for <c>[sampling]</c> to fill.</param>
internal sealed record GivenValues(double? Fixed = null, Axis? Axis = null, Distribution? Range = null);

/// <summary>Reads a number, a list, a range or a distribution.</summary>
internal static class GivenValuesReader
{
    public static readonly string[] RangeKeys = ["from", "to", "count", "step", "scale", "default"];
    public static readonly string[] DistributionKeys = ["distribution", "mean", "sd", "default"];

    /// <summary>
    /// How far the number of steps may be from a whole number, relative to it. That allows for the rounding of a step
    /// such as 0.1, and for nothing that a user would notice.
    /// </summary>
    private const double StepCountTolerance = 1e-9;

    public static GivenValues Read(string name, TomlValue value, Problems problems) => value switch
    {
        TomlTable table when (table.Keyword("distribution") ?? table.Keyword("sd")) is not null =>
            new(Range: Normal(name, table, problems)),
        TomlTable range => Range(name, range, problems),
        TomlList => new(Axis: value.AsNumbers(name, problems) is { } listed ? new ListAxis(name, listed) : null),
        _ => new(Fixed: value.AsNumber(name, problems)),
    };

    private static NormalDistribution? Normal(string name, TomlTable table, Problems problems)
    {
        var keys = new Section(table, "this distribution", problems, DistributionKeys);
        keys.Require("distribution", "mean", "sd");
        keys.Number("default");
        var kind = keys.Choice("distribution", "normal", "lognormal");
        var mean = keys.Number("mean");
        if (keys.Positive("sd") is not { } deviation || kind is null || mean is null)
        {
            return null;
        }

        var normal = new NormalDistribution(name, mean.Value, deviation, Logarithmic: kind == "lognormal");
        var (min, max) = normal.Bounds;
        if (double.IsFinite(max - min) && (min > 0 || !normal.Logarithmic))
        {
            return normal;
        }

        var hint = normal.Logarithmic ? " 'mean' and 'sd' are those of the natural logarithm of the values." : "";
        keys.Error("mean", $"This distribution reaches values too large or small to calculate with.{hint}");
        return null;
    }

    private static GivenValues Range(string name, TomlTable table, Problems problems)
    {
        var before = problems.ErrorCount;
        var range = new Section(table, $"the range of '{name}'", problems, RangeKeys);
        range.Require("from", "to");

        // Only a study that inherits the range uses its default, but a mistake in it is reported here too.
        range.Number("default");
        var count = range.Whole("count", 1, Limits.Points);
        var step = range.Number("step");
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

        if (from == to && (count > 1 || (count is null && step is null)))
        {
            range.Error("count", $"The range of '{name}' starts and ends at {Numbers.Brief(from)}. "
                + "Give it two different ends, or just that number.");
        }
        else if (from != to && count == 1)
        {
            range.Error("count", "A range includes both its ends, so 'count' must be at least 2. "
                + "For one value, give just that number.");
        }

        // A linear range multiplies its ends by the count before it divides.
        if (!double.IsFinite((Math.Abs(from) + Math.Abs(to)) * (logarithmic ? 1 : count ?? 1)))
        {
            range.Error("to", $"The ends of the range of '{name}' are too large to calculate with.");
        }

        if (problems.ErrorCount > before)
        {
            return new GivenValues();
        }

        return count is null
            ? new GivenValues(Range: new SampledRange(name, from, to, logarithmic))
            : new GivenValues(Axis: new RangeAxis(name, from, to, count.Value, logarithmic));
    }

    /// <summary>The number of values that a step gives, or null after a mistake.</summary>
    private static long? CountOfSteps(Section range, double span, double step, bool logarithmic)
    {
        var steps = Math.Abs(span / step);
        var whole = Math.Round(steps);
        var mistake = step switch
        {
            _ when range.Has("count") => "Give 'count' or 'step', not both.",
            _ when logarithmic => "A log range takes 'count', not 'step'.",
            0 => "'step' cannot be 0.",
            < 0 when span > 0 => "'step' is negative, but the range rises. Swap 'from' and 'to', or make it positive.",
            _ when !(steps < Limits.Points) =>
                $"This step gives more than {Numbers.Grouped(Limits.Points)} values, which is the limit.",
            _ when Math.Abs(steps - whole) > StepCountTolerance * Math.Max(1, whole) =>
                $"A range includes both its ends, and steps of {Numbers.Brief(step)} do not land on 'to'. "
                + $"Change either of them, or write count = {(long)Math.Ceiling(steps) + 1} instead.",
            _ => null,
        };
        if (mistake is not null)
        {
            range.Error("step", mistake);
            return null;
        }

        return (long)whole + 1;
    }
}
