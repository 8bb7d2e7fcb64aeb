using System.Runtime.InteropServices;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Gpu;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Tests.Gpu;

/// <summary>Runs passes by interpreting their PTX, row by row, in launches of a few steps.</summary>
internal sealed class PtxBackend : IBackend
{
    private const int StepsInALaunch = 7;

    private readonly KernelCompiler compiler = new();
    private readonly Dictionary<Pass, PtxProgram> programs = [];

    public string Name => "ptx";

    public string Description => "an interpreter";

    public int Workers => 1;

    public int BatchSize => 64;

    public PtxProgram Load(Pass pass) =>
        programs.TryGetValue(pass, out var program) ? program : programs[pass] = new PtxProgram(compiler.Ptx(pass));

    public IPassRunner CreateRunner(int worker, CancellationToken cancellation) => new Runner(this);

    public void Dispose() => compiler.Dispose();

    private sealed class Runner(PtxBackend backend) : IPassRunner
    {
        private const int BufferBytes = 4096;

        public void Run(Pass pass, ReadOnlySpan<Feed> inputs, ReadOnlySpan<double[]> outputs, Rows rows)
        {
            // Buffer 0 holds the parameters, and the others follow in the kernel's order.
            var program = backend.Load(pass);
            var memory = program.Memory = new byte[7 * BufferBytes];
            Span<T> Buffer<T>(int number) where T : struct =>
                MemoryMarshal.Cast<byte, T>(memory.AsSpan(number * BufferBytes, BufferBytes));
            for (var number = 1; number < 7; number++)
            {
                Buffer<long>(0)[number * PtxProgram.ParameterBytes / sizeof(long)] = number * BufferBytes;
            }

            foreach (var row in rows)
            {
                for (var i = 0; i < inputs.Length; i++)
                {
                    (Buffer<double>(1)[i], Buffer<ColumnPattern>(2)[i]) = (inputs[i][row], new ColumnPattern(i, 1, 1, 0));
                }

                var left = pass.Repeats ?? long.MaxValue;
                for (var starts = 1; starts == 1 || Buffer<int>(6)[0] >= 0; starts = 0)
                {
                    var steps = (int)Math.Min(left, StepsInALaunch);
                    left -= steps;
                    Buffer<Launch>(0)[0] = new Launch(1, 0, 1, steps, starts, left == 0 ? 1 : 0);
                    program.Run();
                }

                for (var i = 0; i < outputs.Length; i++)
                {
                    outputs[i][row] = Buffer<double>(4)[i];
                }
            }
        }

        public void Dispose()
        {
        }
    }
}
