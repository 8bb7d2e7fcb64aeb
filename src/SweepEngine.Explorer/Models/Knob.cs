using System.Globalization;
using SweepEngine.Planning;
using SweepEngine.Plots.Reading;
using SweepEngine.Studies;

namespace SweepEngine.Explorer.Models;

/// <summary>A parameter or a start that the page can set or draw along.</summary>
internal sealed record Knob(string Name, string Label, bool IsStart, double Value, double Min, double Max, bool Log)
{
    /// <summary>
    /// A knob that the file sweeps keeps that range. Any other runs from a tenth of its value to three times it. That
    /// keeps its sign, on which most of what is proved about a model rests.
    /// </summary>
    public static Knob For(string name, double value, StudyDefinition study, Plan written)
    {
        var axis = written.Axes.FirstOrDefault(axis => axis is not CaseAxis && axis.Names.Contains(name));
        var (min, max) = value switch
        {
            _ when axis is SampleAxis sample => sample.DistributionOf(name)!.UsualRange,
            _ when axis is not null && written.Bounds(name) is var swept && swept.Min < swept.Max => swept,
            0 => (0, 1),
            > 0 => (Rounded(value / 10), Rounded(3 * value)),
            _ => (Rounded(3 * value), Rounded(value / 10)),
        };
        return new Knob(
            name,
            Wording.Axis(study, name),
            Wording.IsState(study, name),
            value,
            Math.Min(min, value),
            Math.Max(max, value),
            axis is RangeAxis { Logarithmic: true } && min > 0);
    }

    public static double Rounded(double value) => Math.Clamp(
        double.Parse(value.ToString("G4", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
        double.MinValue,
        double.MaxValue);
}
