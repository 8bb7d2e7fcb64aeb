using System.Globalization;
using System.Numerics;

namespace SweepEngine.Planning;

/// <summary>
/// Sobol points in Gray-code order, with the direction numbers of Joe and Kuo (2008). The seed chooses a digital shift,
/// which keeps the points as evenly spread and takes the first one off the corner.
/// </summary>
internal sealed class SobolSequence : IUnitSequence
{
    private const int Bits = 64;

    private readonly ulong[][] directions;
    private readonly ulong[] shifts;

    /// <param name="dimensions">How many coordinates a point has.</param>
    /// <param name="seed">Null for the plain sequence.</param>
    public SobolSequence(int dimensions, ulong? seed)
    {
        var stream = typeof(SobolSequence).Assembly.GetManifestResourceStream("SobolDirections.txt")!;
        using var table = new StreamReader(stream);
        var rows = table.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries).Where(line => line[0] != '#');

        // The first dimension is van der Corput's sequence, which has no row in the table.
        ulong[] vanDerCorput = [.. Enumerable.Range(1, Bits).Select(bit => 1UL << (Bits - bit))];
        directions = [vanDerCorput, .. rows.Take(dimensions - 1).Select(Directions)];
        ulong Shift(int dimension) => seed is { } state ? RandomSequence.Bits(state, (ulong)dimension) : 0;
        shifts = [.. Enumerable.Range(0, directions.Length).Select(Shift)];
    }

    public void Fill(int dimension, long first, Span<double> shares)
    {
        var direction = directions[dimension];
        var point = shifts[dimension];
        for (var gray = first ^ (first >> 1); gray != 0; gray &= gray - 1)
        {
            point ^= direction[BitOperations.TrailingZeroCount(gray)];
        }

        for (var i = 0; i < shares.Length; i++)
        {
            shares[i] = RandomSequence.Share(point);
            point ^= direction[BitOperations.TrailingZeroCount(first + i + 1)];
        }
    }

    /// <summary>Extends a row's first direction numbers by the recurrence of its polynomial.</summary>
    private static ulong[] Directions(string row)
    {
        var numbers = Array.ConvertAll(row.Split(' '), word => ulong.Parse(word, CultureInfo.InvariantCulture));
        var polynomial = numbers[0];
        var degree = numbers.Length - 1;
        var direction = new ulong[Bits];
        for (var i = 0; i < Bits; i++)
        {
            direction[i] = i < degree ? numbers[i + 1] << (Bits - 1 - i) : direction[i - degree] >> degree;
            for (var back = 1; i >= degree && back <= degree; back++)
            {
                direction[i] ^= (polynomial >> (degree - back) & 1) * direction[i - back];
            }
        }

        return direction;
    }
}
