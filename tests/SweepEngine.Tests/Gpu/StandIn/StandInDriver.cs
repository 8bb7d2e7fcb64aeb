using System.Runtime.InteropServices;
using System.Text;
using static SweepEngine.Tests.Gpu.StandIn.StandInContext;

namespace SweepEngine.Tests.Gpu.StandIn;

/// <summary>
/// Plays NVIDIA's driver inside a real <c>sweep</c> process, behind libcuda.c. It interprets the PTX, holds its caller
/// to CUDA's rules, and writes what it sees to the standard error. Each word of <see cref="CardsVariable"/> is a card,
/// and names how that card behaves; the one word <c>updated</c> is a driver that will not start.
/// </summary>
internal static class StandInDriver
{
    public const string CardsVariable = "STAND_IN_CARDS";

    private const int InvalidValue = 1, OutOfMemory = 2, Unavailable = 46;
    private const int InvalidPtx = 218, LaunchFailed = 719, Mismatch = 803;

    private static readonly string[] Cards = Environment.GetEnvironmentVariable(CardsVariable)!.Split(' ');
    private static readonly Handler Entry = Call;
    private static readonly Lock Gate = new();
    private static readonly Dictionary<long, StandInContext> Contexts = [];

    [ThreadStatic]
    private static long current;

    private delegate int Handler(string name, nint arguments);

    private delegate void Attacher(Handler handler);

    private static StandInContext Context =>
        Contexts.GetValueOrDefault(current) ?? throw new InvalidOperationException("The thread has no context.");

    public static void Attach() => Marshal.GetDelegateForFunctionPointer<Attacher>(
        NativeLibrary.GetExport(NativeLibrary.Load("libcuda.so.1"), "stand_in_attach"))(Entry);

    private static int Call(string name, nint arguments)
    {
        var values = new long[11];
        Marshal.Copy(arguments, values, 0, values.Length);
        lock (Gate)
        {
            try
            {
                return OfDevices(name, values) ?? InContext(name, values);
            }
            catch (Exception error)
            {
                Say($"VIOLATION in {name}: {error}");
                return InvalidValue;
            }
        }
    }

    private static int? OfDevices(string name, long[] a) => name switch
    {
        "cuInit" => Cards is ["updated"] ? Mismatch : Say("started"),
        "cuGetErrorString" => Put(a[1], (long)Marshal.StringToHGlobalAnsi($"stand-in error {(int)a[0]}")),
        "cuDriverGetVersion" => Put(a[0], 12080),
        "cuDeviceGetCount" => Put(a[0], Cards.Length),
        "cuDeviceGet" => Put(a[0], (int)a[1]),
        "cuDeviceGetName" => Put(a[0], $"Stand-in {Cards[(int)a[2]]}"),
        "cuDeviceTotalMem_v2" => Put(a[0], 8L << 30),
        "cuDeviceGetAttribute" => Put(a[0], Attribute((int)a[1], (int)a[2])),
        "cuCtxCreate_v2" => Cards[(int)a[2]] == "busy" ? Unavailable : Do(() =>
        {
            Require((a[1] & 7) == 4, "Waits spin, since the context does not ask for blocking.");
            Put(a[0], current = Add(Contexts, new StandInContext(Cards[(int)a[2]])));
        }),
        "cuCtxSetCurrent" =>
            Do(() => Require((current = a[0]) == 0 || Contexts.ContainsKey(current), "No such context.")),
        "cuCtxDestroy_v2" => Do(() =>
        {
            Require(Contexts.Remove(a[0], out var context) && context.Locked.Count == 0, "Pages are still locked.");
            Require(context!.Libraries.Count == 0, "Libraries are still loaded.");
            Say($"{context.Card} ran {context.Launches} launches");
        }),
        _ => null,
    };

    private static int InContext(string name, long[] a) => (name, Context.Card) switch
    {
        ("cuCtxGetCacheConfig" or "cuCtxGetSharedMemConfig", _) => Put(a[0], 0),
        ("cuCtxSynchronize", _) => Do(Context.WaitForAll),
        ("cuMemGetInfo_v2", _) => Put(a[0], 1L << 30) + Put(a[1], 8L << 30),
        ("cuMemAlloc_v2", "full") => OutOfMemory,
        ("cuMemAlloc_v2", _) => Put(a[0], Add(Context.Memory, Enumerable.Repeat((byte)0x7B, (int)a[1]).ToArray())),
        ("cuMemFree_v2", _) => Do(Context.WaitForAll) + Remove(Context.Memory, a[0]),
        ("cuMemHostRegister_v2", _) => Do(() => Context.Lock(a[0], a[1])),
        ("cuMemHostUnregister", _) => Remove(Context.Locked, a[0]),
        ("cuMemcpyAsync", _) => Do(() => Context.Copy(a[0], a[1], (int)a[2], a[3])),
        ("cuStreamCreate", _) => Put(a[0], Add(Context.Streams, [])),
        ("cuStreamSynchronize", "failing") when Context.Launches > 0 => LaunchFailed,
        ("cuStreamSynchronize", _) => Do(() => Context.Wait(a[0])),
        ("cuStreamDestroy_v2", _) => Remove(Context.Streams, a[0]),
        ("cuLibraryLoadData", _) => Put(a[0], Add(Context.Libraries, Marshal.PtrToStringUTF8((nint)a[1])!)),
        ("cuLibraryGetModule", "fussy") => InvalidPtx,
        ("cuLibraryGetModule", _) => Do(() => Context.Compiled.Add(Context.Libraries[a[1]])),
        ("cuLibraryUnload", _) => Remove(Context.Libraries, a[0]),
        ("cuModuleLoadDataEx", "fussy") =>
            Put(Marshal.ReadInt64((nint)a[4]), "ptxas line 9; error: not today\nptxas fatal: giving up") + InvalidPtx,
        ("cuModuleLoadDataEx", _) => Load(a[0], Marshal.PtrToStringUTF8((nint)a[1])!),
        ("cuModuleGetFunction", _) =>
            Context.Modules[a[1]].Name == Marshal.PtrToStringUTF8((nint)a[2]) ? Put(a[0], a[1]) : InvalidValue,
        ("cuModuleUnload", _) => Remove(Context.Modules, a[0]),
        ("cuLaunchKernel", _) => Do(() => Context.Launch(a[0], (int)a[1], (int)a[4], a[8], (nint)a[10])),
        _ => throw new NotSupportedException(name),
    };

    private static int Load(long result, string ptx)
    {
        Require(Context.Compiled.Contains(ptx), "A kernel is compiled under the driver's lock, not side by side.");
        Say(ptx.Split('\n').First(line => line.StartsWith(".target", StringComparison.Ordinal)).Trim());
        var text = Context.Card == "wrong" ? ptx.Replace("mul.rn.f64", "add.rn.f64", StringComparison.Ordinal) : ptx;
        return Put(result, Add(Context.Modules, new PtxProgram(text)));
    }

    /// <summary>By the numbers of CUdevice_attribute. Whatever else is asked for is there, once.</summary>
    private static int Attribute(int attribute, int card) => attribute switch
    {
        1 or 2 or 3 or 4 or 39 => 1024,
        5 or 6 or 7 => int.MaxValue,
        10 => 32,
        18 => Cards[card] == "integrated" ? 1 : 0,
        33 => card,
        75 => Cards[card] == "old" ? 7 : 12,
        76 => Cards[card] == "old" ? 5 : 0,
        _ => 1,
    };

    private static int Say(string text) => Do(() => Console.Error.WriteLine($"driver: {text}"));

    /// <summary>ILGPU also frees what it failed to make, whose handle is 0.</summary>
    private static int Remove<T>(Dictionary<long, T> owned, long handle) =>
        Do(() => Require(handle == 0 || owned.Remove(handle), "It does not belong to the thread's context."));

    private static int Put(long address, int value) => Do(() => Marshal.WriteInt32((nint)address, value));

    private static int Put(long address, long value) => Do(() => Marshal.WriteInt64((nint)address, value));

    private static int Put(long address, string text) =>
        Do(() => Marshal.Copy(Encoding.ASCII.GetBytes(text + '\0'), 0, (nint)address, text.Length + 1));

    private static int Do(Action action)
    {
        action();
        return 0;
    }
}
