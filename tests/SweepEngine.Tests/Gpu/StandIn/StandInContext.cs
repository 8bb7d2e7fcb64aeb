using System.Runtime.InteropServices;

namespace SweepEngine.Tests.Gpu.StandIn;

/// <summary>
/// One context on a pretended card. Its memory starts as rubbish, and queued work is done as late as CUDA allows, so a
/// host array that is read too early or reused too soon gives wrong numbers.
/// </summary>
internal sealed class StandInContext(string card)
{
    /// <summary>
    /// No host address has this bit. Below it are the number of an allocation, and 32 bits of offset.
    /// </summary>
    private const long OnDevice = 1L << 62;

    private static long handles;

    public string Card => card;

    public Dictionary<long, byte[]> Memory { get; } = [];

    public Dictionary<long, Queue<Action>> Streams { get; } = [];

    public Dictionary<long, PtxProgram> Modules { get; } = [];

    /// <summary>The text of each library that is loaded.</summary>
    public Dictionary<long, string> Libraries { get; } = [];

    /// <summary>The texts that the driver has compiled, and would find in its own cache.</summary>
    public HashSet<string> Compiled { get; } = [];

    public Dictionary<long, long> Locked { get; } = [];

    public int Launches { get; set; }

    public static long Add<T>(Dictionary<long, T> owned, T item)
    {
        var handle = OnDevice | Interlocked.Increment(ref handles) << 32;
        owned[handle] = item;
        return handle;
    }

    public static void Require(bool condition, string rule)
    {
        if (!condition)
        {
            throw new InvalidOperationException(rule);
        }
    }

    public void Lock(long start, long bytes)
    {
        long Page(long address) => address / Environment.SystemPageSize;
        Require(
            Locked.All(other =>
                Page(other.Key) > Page(start + bytes - 1) || Page(other.Key + other.Value - 1) < Page(start)),
            "A page is locked twice.");
        Locked[start] = bytes;
    }

    public void Copy(long to, long from, int bytes, long stream)
    {
        Require(
            Array.TrueForAll([to, from], address => address >= OnDevice
                || Locked.Any(range => range.Key <= address && address + bytes <= range.Key + range.Value)),
            "A copy uses host memory that is not page-locked.");
        Streams[stream].Enqueue(() =>
        {
            var values = new byte[bytes];
            if (from >= OnDevice)
            {
                At(from, bytes).CopyTo(values);
            }
            else
            {
                Marshal.Copy((nint)from, values, 0, bytes);
            }

            if (to >= OnDevice)
            {
                values.CopyTo(At(to, bytes));
            }
            else
            {
                Marshal.Copy(values, 0, (nint)to, bytes);
            }
        });
    }

    /// <param name="function">The module, which has one function.</param>
    /// <param name="groups">The grid's width.</param>
    /// <param name="groupSize">A group's.</param>
    /// <param name="stream">Where it is queued.</param>
    /// <param name="extra">A list of keys and values, of which 1 names the argument block and 2 its size.</param>
    public void Launch(long function, int groups, int groupSize, long stream, nint extra)
    {
        long Entry(int index) => Marshal.ReadInt64(extra, 8 * index);
        Require(groups > 0 && groupSize is > 0 and <= 1024, "A launch has an impossible size.");
        Require((Entry(0), Entry(2), Entry(4)) == (1, 2, 0), "A launch has no argument block.");
        var (program, arguments) = (Modules[function], new byte[Marshal.ReadInt64((nint)Entry(3))]);
        Require(
            arguments.Length == program.ArgumentBytes,
            "The argument block is not the size of the kernel's parameters.");
        Marshal.Copy((nint)Entry(1), arguments, 0, arguments.Length);
        Streams[stream].Enqueue(() => program.Run(arguments, At, groups, groupSize));
        Launches++;
    }

    public void Wait(long stream)
    {
        while (Streams[stream].TryDequeue(out var work))
        {
            work();
        }
    }

    public void WaitForAll() => Streams.Keys.ToList().ForEach(Wait);

    private Span<byte> At(long address, int bytes) => Memory[address & ~0xFFFFFFFFL].AsSpan((int)address, bytes);
}
