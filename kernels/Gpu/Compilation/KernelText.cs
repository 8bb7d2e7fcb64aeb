using System.Text.RegularExpressions;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>Tidies the code that ILGPU has generated, before a driver sees it.</summary>
internal static partial class KernelText
{
    /// <summary>
    /// ILGPU promises that all threads take the same way at branches where they do not, such as the end of the loop. On
    /// a card that is undefined behaviour, and the driver finds the uniform branches by itself.
    /// </summary>
    public static string TidyPtx(string ptx) =>
        Renumber(WithoutStubs(ptx)).Replace(".uni", "", StringComparison.Ordinal);

    public static string TidyOpenCL(string source) => WithOrderKept(Renumber(source));

    /// <summary>
    /// AMD's scheduler reorders a long step until it fills every register, and then spills. A mark after every few
    /// dozen operations holds it to our order. Other compilers see nothing.
    /// </summary>
    private static string WithOrderKept(string source)
    {
        const int OperationsBetweenMarks = 32;
        const string Definition = """
            #define KEEP_ORDER
            #if defined(__AMDGCN__) && defined(__has_builtin)
            #if __has_builtin(__builtin_amdgcn_sched_barrier)
            #undef KEEP_ORDER
            #define KEEP_ORDER __builtin_amdgcn_sched_barrier(0)
            #endif
            #endif

            """;
        var operations = 0;
        return Definition + ProductOrChoice().Replace(source, statement =>
            ++operations % OperationsBetweenMarks == 0 ? $"{statement.Value} KEEP_ORDER;" : statement.Value);
    }

    [GeneratedRegex(@"(fma\(| \? )[^;]*;")]
    private static partial Regex ProductOrChoice();

    /// <summary>Before the kernel, ILGPU writes an empty function for each intrinsic, which nothing calls.</summary>
    private static string WithoutStubs(string ptx)
    {
        var kernel = ptx.IndexOf(".visible .entry", StringComparison.Ordinal);
        var stubs = ptx.IndexOf(".visible .func", StringComparison.Ordinal);
        return stubs < 0 ? ptx : ptx[..stubs] + ptx[kernel..];
    }

    /// <summary>
    /// ILGPU numbers names differently on every run, and drivers find a kernel in their caches by its exact text.
    /// </summary>
    private static string Renumber(string code)
    {
        var numbers = new Dictionary<string, int>();
        return NumberedName().Replace(code, name =>
        {
            numbers.TryAdd(name.Value, numbers.Count);
            return $"{name.Groups[1].Value}{numbers[name.Value]}";
        });
    }

    /// <summary>A type, a label or a parameter.</summary>
    [GeneratedRegex(@"\b(type_|L_|_[a-zA-Z]+_)\d+")]
    private static partial Regex NumberedName();
}
