namespace SweepEngine.Kernels.Cpu;

/// <summary>How passes are run on the CPU. Every way gives the same bits.</summary>
internal enum Tiers
{
    /// <summary>Interpreted at first, and compiled once that has proved worth its time.</summary>
    Both,
    Interpreted,
    Compiled,
}
