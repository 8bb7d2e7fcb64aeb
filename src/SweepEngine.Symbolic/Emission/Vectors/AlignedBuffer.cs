using System.Runtime.CompilerServices;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>Zeroed memory that starts on a cache line and never moves. It lives as long as this object is reachable.</summary>
internal sealed unsafe class AlignedBuffer(int bytes)
{
    private const int CacheLine = 64;

    private readonly byte[] storage = GC.AllocateArray<byte>(bytes + 2 * CacheLine, pinned: true);

    public int Bytes => bytes;

    public byte* Start => (byte*)(((nint)Unsafe.AsPointer(ref storage[0]) + CacheLine - 1) & -CacheLine);
}
