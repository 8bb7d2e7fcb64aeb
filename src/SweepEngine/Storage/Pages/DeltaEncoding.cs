using System.Numerics;
using System.Runtime.Intrinsics;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// Parquet's DELTA_BINARY_PACKED, for whole numbers that rise in small steps, as <c>point</c> does. Where the steps are
/// equal, a block of 128 takes five bytes.
/// </summary>
internal static class DeltaEncoding
{
    // The sizes that Parquet's own library writes, which every reader has therefore met.
    private const int Block = 128;
    private const int Miniblocks = 4;
    private const int Miniblock = Block / Miniblocks;

    private const int LargestStep = byte.MaxValue;

    /// <summary>
    /// The entries for <see cref="HybridEncoding.Unpack"/> that give back the packed numbers themselves.
    /// </summary>
    private static readonly double[] Steps = [.. Enumerable.Range(0, LargestStep + 1).Select(step => (double)step)];

    /// <summary>False, with the output spoilt, unless the values rise in small steps and none is null.</summary>
    public static bool TryWrite(ByteBuffer output, ReadOnlySpan<double> values)
    {
        if (values.Length < Miniblock || !(values[0] < values[^1]))
        {
            return false;
        }

        output.AddVarint(Block);
        output.AddVarint(Miniblocks);
        output.AddVarint((ulong)values.Length);
        output.AddZigZag((long)values[0]);
        Span<double> room = stackalloc double[Block];
        Span<int> packed = stackalloc int[Block];
        for (var first = 1; first < values.Length; first += Block)
        {
            var steps = room[..Math.Min(Block, values.Length - first)];
            Subtract(values.Slice(first - 1, steps.Length + 1), steps);
            var areEqual = Repeats.Length(steps) == steps.Length;
            var (nulls, least, most) = areEqual ? new Extremes(0, steps[0], steps[0]) : Extremes.Of(steps);
            if (nulls > 0 || !(least >= 0 && most <= LargestStep))
            {
                return false;
            }

            // The bits that the largest difference needs, which are none for 0.
            var bits = BitOperations.Log2((uint)(2 * (most - least)));
            var used = MiniblocksFor(steps.Length);
            output.AddZigZag((long)least);
            var widths = output.Extend(Miniblocks);
            widths.Clear();
            widths[..used].Fill((byte)bits);
            if (bits > 0)
            {
                for (var row = 0; row < steps.Length; row++)
                {
                    packed[row] = (int)(steps[row] - least);
                }

                HybridEncoding.Pack(packed[..steps.Length], bits, output.Extend(used * bits * Miniblock / 8));
            }
        }

        return true;
    }

    /// <summary>Reads what <see cref="TryWrite"/> writes.</summary>
    public static void Read(ReadOnlySpan<byte> bytes, Span<double> values)
    {
        if (ByteBuffer.TakeVarint(ref bytes) != Block || ByteBuffer.TakeVarint(ref bytes) != Miniblocks
            || ByteBuffer.TakeVarint(ref bytes) != (ulong)values.Length)
        {
            throw new InvalidDataException("Its blocks have other sizes.");
        }

        var value = ByteBuffer.TakeZigZag(ref bytes);
        values[0] = value;
        for (var first = 1; first < values.Length; first += Block)
        {
            var block = values.Slice(first, Math.Min(Block, values.Length - first));
            var least = ByteBuffer.TakeZigZag(ref bytes);
            var bits = bytes[0];
            var used = MiniblocksFor(block.Length);
            var packed = bytes.Slice(Miniblocks, used * bits * Miniblock / 8);
            if (bits > 0)
            {
                HybridEncoding.Unpack(packed, bits, Steps, block);
            }

            foreach (ref var row in block)
            {
                value += least + (bits > 0 ? (long)row : 0);
                row = value;
            }

            bytes = bytes[(Miniblocks + packed.Length)..];
        }
    }

    private static int MiniblocksFor(int steps) => (steps + Miniblock - 1) / Miniblock;

    /// <summary>
    /// The differences of neighbours. It uses vectors of a fixed width, since a library's loop over those of any width
    /// cannot be precompiled.
    /// </summary>
    private static void Subtract(ReadOnlySpan<double> values, Span<double> steps)
    {
        var row = 0;
        for (; row + 2 <= steps.Length; row += 2)
        {
            (Vector128.Create(values[(row + 1)..]) - Vector128.Create(values[row..])).CopyTo(steps[row..]);
        }

        steps[^1] = values[^1] - values[^2];
    }
}
