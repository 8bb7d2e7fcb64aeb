using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>A vector or a matrix.</summary>
/// <param name="Sizes">Its length, or its rows and columns.</param>
/// <param name="Values">Row by row.</param>
internal sealed record ArrayNumbers(int[] Sizes, double[] Values)
{
    /// <summary>The lists that a study could have held instead.</summary>
    public TomlList ToList(Place place)
    {
        TomlList Row(double[] values) => new([.. values.Select(value => new TomlNumber(value, place))], place);
        return Sizes is [_, var width] ? new TomlList([.. Values.Chunk(width).Select(Row)], place) : Row(Values);
    }
}
