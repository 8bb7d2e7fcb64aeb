using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Gpu.Compilation;

namespace SweepEngine.Tests.Gpu;

/// <summary>
/// Keeps the kernels that tests compile, in this process and its children, out of the user's own cache.
/// </summary>
internal static class TestKernelCache
{
    [ModuleInitializer]
    public static void Redirect()
    {
        if (Environment.GetEnvironmentVariable(KernelCache.FolderVariable) is null)
        {
            var folder = Path.Combine(AppContext.BaseDirectory, "kernels");
            Environment.SetEnvironmentVariable(KernelCache.FolderVariable, folder);
        }
    }
}
