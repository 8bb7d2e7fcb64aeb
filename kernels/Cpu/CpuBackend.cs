using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic.Emission.Vectors;

namespace SweepEngine.Kernels.Cpu;

/// <summary>Runs passes as SIMD loops, one thread on each core.</summary>
internal sealed class CpuBackend(int threads, VectorWidth? width = null, Tiers tiers = Tiers.Both) : IBackend
{
    private readonly ConditionalWeakTable<Pass, Lazy<VectorProgram>> programs = [];
    private int runners;

    /// <summary>
    /// By instruction set: <c>Vector512.IsHardwareAccelerated</c> denies Skylake its fastest vectors.
    /// </summary>
    public static VectorWidth Widest
    {
        get
        {
            if (Avx512F.IsSupported)
            {
                return VectorWidth.Bits512;
            }

            return Avx2.IsSupported ? VectorWidth.Bits256 : VectorWidth.Bits128;
        }
    }

    public string Name => "cpu";

    public string Description => $"{threads} {(threads == 1 ? "thread" : "threads")}, " + (width ?? Widest) switch
    {
        VectorWidth.Bits512 => "AVX-512",
        VectorWidth.Bits256 => "AVX2",
        _ => "128-bit vectors",
    };

    public int Workers => threads;

    public CoreShare Cores { get; } = new(threads);

    /// <summary>Small enough for an analysis's columns to stay in cache and off the large object heap.</summary>
    public int BatchSize => 4096;

    public IPassRunner CreateRunner(int worker, CancellationToken cancellation)
    {
        Interlocked.Increment(ref runners);
        return new VectorRunner(this, worker, cancellation);
    }

    /// <summary>Notes that a runner's thread has finished.</summary>
    public void Release() => Interlocked.Decrement(ref runners);

    public bool HasSpareCore() => Volatile.Read(ref runners) < Environment.ProcessorCount;

    public void Prepare(Pass pass) => ProgramOf(pass);

    public VectorProgram ProgramOf(Pass pass) => programs.TryGetValue(pass, out var program)
        ? program.Value
        : programs.GetValue(pass, key => new(() => Translate(key))).Value;

    public void Dispose() => programs.Clear();

    private VectorProgram Translate(Pass pass)
    {
        using var timed = CompileClock.Start();
        return new(pass, VectorInstructions.For((int)(width ?? Widest), pass.Precision), tiers);
    }
}
