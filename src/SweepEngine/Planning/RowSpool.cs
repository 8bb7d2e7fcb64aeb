using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SweepEngine.Planning;

/// <summary>
/// The rows of a points table, kept so that any stretch of a column can be read again from any thread. Only the last
/// block stays in memory. Full blocks go to a temporary file, which the system removes when the process ends, however
/// it ends.
/// </summary>
internal sealed class RowSpool
{
    private const int BlockValues = 1 << 19;

    private readonly int blockRows;
    private readonly double[] block;
    private SafeFileHandle? file;

    public RowSpool(int columns)
    {
        blockRows = Math.Max(1, BlockValues / columns);
        block = GC.AllocateUninitializedArray<double>(blockRows * columns);
        Bounds = new (double, double)[columns];
        Array.Fill(Bounds, (double.PositiveInfinity, double.NegativeInfinity));
    }

    public long Count { get; private set; }

    public (double Min, double Max)[] Bounds { get; }

    /// <summary>Of the numbers and their order, so it stays the same when a table is only saved another way.</summary>
    public ulong Checksum { get; private set; }

    public void Append(ReadOnlySpan<double> row)
    {
        var at = (int)(Count % blockRows);
        for (var column = 0; column < row.Length; column++)
        {
            var value = row[column];
            block[column * blockRows + at] = value;
            Bounds[column] = (Math.Min(Bounds[column].Min, value), Math.Max(Bounds[column].Max, value));
            Checksum = RandomSequence.Bits(Checksum ^ BitConverter.DoubleToUInt64Bits(value), 0);
        }

        if (at == blockRows - 1)
        {
            file ??= Temporary();
            RandomAccess.Write(file, MemoryMarshal.AsBytes(block.AsSpan()), Offset(Count / blockRows, 0));
        }

        Count++;
    }

    public void Read(int column, long first, Span<double> values)
    {
        while (!values.IsEmpty)
        {
            var (index, at) = Math.DivRem(first, blockRows);
            var part = values[..(int)Math.Min(values.Length, blockRows - at)];
            var start = column * blockRows + (int)at;
            if (index == Count / blockRows)
            {
                block.AsSpan(start, part.Length).CopyTo(part);
            }
            else
            {
                var bytes = MemoryMarshal.AsBytes(part);
                if (RandomAccess.Read(file!, bytes, Offset(index, start)) < bytes.Length)
                {
                    throw new IOException("The temporary copy of the points table was cut short.");
                }
            }

            values = values[part.Length..];
            first += part.Length;
        }
    }

    private long Offset(long blockIndex, int position) => (blockIndex * block.Length + position) * sizeof(double);

    private static SafeFileHandle Temporary()
    {
        var path = Path.GetTempFileName();
        var handle = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete);
        File.Delete(path);
        return handle;
    }
}
