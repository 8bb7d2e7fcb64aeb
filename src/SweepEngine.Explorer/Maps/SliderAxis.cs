using SweepEngine.Explorer.Models;
using SweepEngine.Planning;

namespace SweepEngine.Explorer.Maps;

/// <summary>
/// Carries the sliders, which makes each an input of the passes. Its bounds are always those of the sliders, so what an
/// analysis proves from them holds wherever they are moved.
/// </summary>
internal sealed class SliderAxis(string[] names, Setting[] settings, int count) : Axis
{
    /// <summary>
    /// For an analysis that takes evidence from points of its plan, which must not all be the present one.
    /// </summary>
    public const int Spread = 2048;

    public override long Count => count;

    public override IReadOnlyList<string> Names => names;

    /// <summary>The first position is where the sliders stand. The others are scattered over their ranges.</summary>
    public override void Read(int name, long first, Span<double> values)
    {
        var (value, min, max) = settings[name];
        for (var i = 0; i < values.Length; i++)
        {
            var position = (int)first + i;
            var share = new Random(name * Spread + position).NextDouble();
            values[i] = position == 0 ? value : min + (max - min) * share;
        }
    }

    public override (double Min, double Max) Bounds(int name) => (settings[name].Min, settings[name].Max);
}
