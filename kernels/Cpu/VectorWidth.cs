namespace SweepEngine.Kernels.Cpu;

/// <summary>A width that the processor lacks still gives right answers, slowly.</summary>
internal enum VectorWidth
{
    Bits128 = 128,
    Bits256 = 256,
    Bits512 = 512,
}
