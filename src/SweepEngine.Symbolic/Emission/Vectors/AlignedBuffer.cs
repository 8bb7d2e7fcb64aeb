using System.Runtime.CompilerServices;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>Zeroed memory that starts on a cache line and never moves. It lives as long as this object does.</summary>
internal sealed unsafe class AlignedBuffer
{
    private const int CacheLine = 64;

    private readonly byte[] storage;

    public AlignedBuffer(int bytes)
    {
        storage = GC.AllocateArray<byte>(bytes + 2 * CacheLine, pinned: true);
        Start = (byte*)(((nint)Unsafe.AsPointer(ref storage[0]) + CacheLine - 1) & -CacheLine);
    }

    public int Bytes => storage.Length - 2 * CacheLine;

    public byte* Start { get; }
}
