using System.Numerics;
using System.Runtime.InteropServices;

namespace SweepEngine.Planning;

/// <summary>Numbers of which most may be 0, as a web's links are. A 0 takes a bit, and any is found at once.</summary>
internal sealed class SparseVector
{
    private const int WordBits = 64;

    /// <summary>A bit for each position, set where its number is not 0.</summary>
    private readonly ulong[] words;

    /// <summary>For each word, how many bits are set in those before it.</summary>
    private readonly int[] before;

    private readonly double[] values;

    private SparseVector(ulong[] words, double[] values)
    {
        this.words = words;
        this.values = values;
        before = new int[words.Length];
        for (var word = 1; word < words.Length; word++)
        {
            before[word] = before[word - 1] + BitOperations.PopCount(words[word - 1]);
        }
    }

    public double this[int position]
    {
        get
        {
            var (word, bit) = Math.DivRem(position, WordBits);
            var mask = 1UL << bit;
            return (words[word] & mask) == 0
                ? 0
                : values[before[word] + BitOperations.PopCount(words[word] & (mask - 1))];
        }
    }

    public static SparseVector Of(double[] numbers)
    {
        var words = Words(numbers.Length);
        for (var position = 0; position < numbers.Length; position++)
        {
            words[position / WordBits] |= (numbers[position] != 0 ? 1UL : 0) << (position % WordBits);
        }

        return new SparseVector(words, Array.FindAll(numbers, number => number != 0));
    }

    /// <summary>Reads what <see cref="Write"/> wrote of a vector of this length.</summary>
    public static SparseVector Read(Stream stream, int length)
    {
        var words = Words(length);
        stream.ReadExactly(MemoryMarshal.AsBytes(words.AsSpan()));
        var values = new double[words.Sum(BitOperations.PopCount)];
        stream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return new SparseVector(words, values);
    }

    public void Write(Stream stream)
    {
        stream.Write(MemoryMarshal.AsBytes(words.AsSpan()));
        stream.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    /// <summary>A checksum, carried on over these numbers.</summary>
    public ulong AddedTo(ulong checksum)
    {
        foreach (var word in words)
        {
            checksum = RandomSequence.Bits(checksum ^ word, 0);
        }

        foreach (var value in values)
        {
            checksum = RandomSequence.Bits(checksum ^ BitConverter.DoubleToUInt64Bits(value), 0);
        }

        return checksum;
    }

    private static ulong[] Words(int length) => new ulong[(length + WordBits - 1) / WordBits];
}
