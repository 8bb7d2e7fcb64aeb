namespace SweepEngine.Tests.Gpu;

/// <summary>Why an interpreted thread has stopped.</summary>
internal enum PtxStop
{
    None,
    Shuffle,
    Barrier,
    Ended,
}

/// <summary>One thread of a <see cref="PtxProgram"/>.</summary>
internal sealed class PtxThread(int registers)
{
    public ulong[] Registers { get; } = new ulong[registers];

    public int Next { get; set; }

    public PtxStop Stop { get; set; }

    /// <summary>
    /// At a shuffle: the value that it offers, the lane whose value it takes, and the register for that.
    /// </summary>
    public (ulong Value, int Lane, int Register) Shuffle { get; set; }
}
