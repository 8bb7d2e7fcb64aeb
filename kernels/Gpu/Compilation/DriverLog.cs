using ILGPU.Backends;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>What a driver says of a kernel that it refuses. ILGPU only traces that, so it is asked again.</summary>
internal static class DriverLog
{
    private const int MostLines = 12, MostColumns = 300;

    /// <summary>Its first lines, each indented on a line of its own. Empty if there are none.</summary>
    public static string Of(Accelerator accelerator, CompiledKernel kernel)
    {
        string? log = null;
        using var binding = accelerator.BindScoped();
        try
        {
            if (kernel is PTXCompiledKernel ptx)
            {
                _ = CudaAPI.CurrentAPI.LoadModule(out _, ptx.PTXAssembly, out log);
            }
            else if (kernel is CLCompiledKernel code)
            {
                var device = (CLAccelerator)accelerator;
                _ = CLKernel.LoadKernel(device, code.Name, code.Source, code.CVersion, out _, out _, out log);
            }
        }
        catch (AcceleratorException)
        {
            // The refusal itself is still reported.
        }

        var lines = (log ?? "").Split('\0')[0]
            .Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        var shown = lines.Take(MostLines).Select(line => line[..Math.Min(line.Length, MostColumns)]);
        return string.Concat(shown.Select(line => $"\n    {line}"));
    }
}
