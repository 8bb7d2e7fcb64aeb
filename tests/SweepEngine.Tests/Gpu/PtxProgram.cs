using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace SweepEngine.Tests.Gpu;

/// <summary>Some bytes of a device's memory.</summary>
internal delegate Span<byte> DeviceBytes(long address, int bytes);

/// <summary>
/// Interprets a PTX kernel, since no test has a card. It knows only the instructions that our
/// kernels should hold, so a call, local memory or a claim that a branch is uniform makes it throw.
/// </summary>
internal sealed class PtxProgram
{
    private readonly List<Action> instructions = [];
    private readonly Dictionary<string, int> labels = [];
    private readonly Dictionary<string, int> parameters = [];
    private readonly Dictionary<string, ulong[]> registers = new() { ["%ntid.x"] = [0], ["%tid.x"] = [0], ["%ctaid.x"] = [0] };
    private byte[] arguments = [];
    private DeviceBytes memory = null!;
    private int next;

    public PtxProgram(string text)
    {
        foreach (var line in text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            switch (Regex.Split(line.TrimEnd(';', ','), @"[\s,]+"))
            {
                case ["//" or ".version" or ".target" or ".address_size" or "{" or "}" or ")", ..]:
                    break;
                case [".visible", ".entry", var entry]:
                    Name = entry.TrimEnd('(');
                    break;
                case [".param", ".align", var alignment, ".b8", var block] when block.Split('[', ']') is [var name, var size, _]:
                    parameters[name] = ArgumentBytes + (-ArgumentBytes & (int.Parse(alignment, null) - 1));
                    ArgumentBytes = parameters[name] + int.Parse(size, null);
                    break;
                case [".reg", _, var range] when range.Split('<', '>') is [var prefix, var count, _]:
                    Enumerable.Range(0, int.Parse(count, null)).ToList().ForEach(number => registers[prefix + number] = [0]);
                    break;
                case [var label] when label.EndsWith(':'):
                    labels[label[..^1]] = instructions.Count;
                    break;
                case var words:
                    instructions.Add(Decode(words));
                    break;
            }
        }
    }

    public string Name { get; } = "";

    /// <summary>The size of its parameters, each at its own alignment.</summary>
    public int ArgumentBytes { get; }

    /// <summary>Runs a launch. The last thread goes first, since a card promises no order.</summary>
    public void Run(byte[] block, DeviceBytes device, int groups = 1, int groupSize = 1)
    {
        (arguments, memory, registers["%ntid.x"][0]) = (block, device, (ulong)groupSize);
        for (var thread = groups * groupSize - 1; thread >= 0; thread--)
        {
            (registers["%ctaid.x"][0], registers["%tid.x"][0]) = Math.DivRem((ulong)thread, (ulong)groupSize);
            for (next = 0; next >= 0;)
            {
                instructions[next++]();
            }
        }
    }

    private static Func<ulong>? Floating<T>(string name, Func<ulong>[] x, Func<ulong, T> number, Func<T, ulong> bits)
        where T : IFloatingPointIeee754<T>
    {
        T At(int operand) => number(x[operand]());
        return name switch
        {
            "add.rn" => () => bits(At(0) + At(1)),
            "sub.rn" => () => bits(At(0) - At(1)),
            "mul.rn" => () => bits(At(0) * At(1)),
            "div.rn" => () => bits(At(0) / At(1)),
            "fma.rn" => () => bits(T.FusedMultiplyAdd(At(0), At(1), At(2))),
            "sqrt.rn" => () => bits(T.Sqrt(At(0))),
            "neg" => () => bits(-At(0)),
            "abs" => () => bits(T.Abs(At(0))),
            "cvt.rmi.f64" or "cvt.rmi.f32" => () => bits(T.Floor(At(0))),
            "cvt.f64" => () => BitConverter.DoubleToUInt64Bits(double.CreateChecked(At(0))),
            "cvt.rn.f32" => () => BitConverter.SingleToUInt32Bits(float.CreateTruncating(At(0))),
            "cvt.rzi.s32" => () => (ulong)int.CreateTruncating(At(0)),
            "setp.lt" => () => At(0) < At(1) ? 1u : 0,
            "setp.le" => () => At(0) <= At(1) ? 1u : 0,
            "setp.eq" => () => At(0) == At(1) ? 1u : 0,
            _ => null,
        };
    }

    private static Func<ulong>? Value(string name, string type, Func<ulong>[] x) => (name, type) switch
    {
        ("cvt.rn.f64", "s32") => () => BitConverter.DoubleToUInt64Bits((int)x[0]()),
        ("mov" or "cvta.to.global", _) => x[0],
        ("selp", _) => () => x[2]() != 0 ? x[0]() : x[1](),
        (_, "f64") => Floating(name, x, BitConverter.UInt64BitsToDouble, BitConverter.DoubleToUInt64Bits),
        (_, "f32") => Floating(
            name, x, raw => BitConverter.UInt32BitsToSingle((uint)raw), value => BitConverter.SingleToUInt32Bits(value)),
        ("add", _) => () => x[0]() + x[1](),
        ("sub", _) => () => x[0]() - x[1](),
        ("mul.lo", _) or ("mul.wide", "u32") => () => x[0]() * x[1](),
        ("div", "s32") => () => (ulong)((int)x[0]() / (int)x[1]()),
        ("rem", "s32") => () => (ulong)((int)x[0]() % (int)x[1]()),
        ("and", _) => () => x[0]() & x[1](),
        ("or", _) => () => x[0]() | x[1](),
        ("xor", _) => () => x[0]() ^ x[1](),
        ("not", _) => () => ~x[0](),
        ("shl", _) => () => x[0]() << (int)x[1](),
        ("shr", "b32" or "b64" or "u32") => () => x[0]() >> (int)x[1](),
        ("setp.lt", "s32") => () => (int)x[0]() < (int)x[1]() ? 1u : 0,
        ("setp.ge", "s32") => () => (int)x[0]() >= (int)x[1]() ? 1u : 0,
        ("setp.le", "s32") => () => (int)x[0]() <= (int)x[1]() ? 1u : 0,
        ("setp.gt", "s32") => () => (int)x[0]() > (int)x[1]() ? 1u : 0,
        ("shr", "s32") => () => (ulong)((int)x[0]() >> (int)x[1]()),
        ("setp.lo", "u32") => () => (uint)x[0]() < (uint)x[1]() ? 1u : 0,
        ("setp.ls", "u32") => () => (uint)x[0]() <= (uint)x[1]() ? 1u : 0,
        ("setp.hi", "u32") => () => (uint)x[0]() > (uint)x[1]() ? 1u : 0,
        ("setp.hs", "u32") => () => (uint)x[0]() >= (uint)x[1]() ? 1u : 0,
        ("setp.eq", "s32" or "u32") => () => x[0]() == x[1]() ? 1u : 0,
        ("setp.ne", "s32" or "u32") => () => x[0]() != x[1]() ? 1u : 0,
        _ => null,
    };

    private static int Width(string register) => register.TrimEnd("0123456789".ToCharArray()) switch
    {
        "%p" => 1,
        "%r" or "%f" => 32,
        _ => 64,
    };

    private Action Decode(string[] words)
    {
        switch (words)
        {
            case ["ret"]:
                return () => next = -1;
            case ["bra", var label]:
                return () => next = labels[label];
            case [['@', .. var name], "bra", var label] when registers[name.TrimStart('!')] is var test:
                return () => next = test[0] != 0 != name.StartsWith('!') ? labels[label] : next;
            case [var store, var address, var source] when store.StartsWith("st.global.", StringComparison.Ordinal):
                var (place, stored, bytes) = (Address(address), Operand(source), int.Parse(store[^2..], null) / 8);
                return () => BitConverter.GetBytes(stored()).AsSpan(0, bytes).CopyTo(memory(place(), bytes));
        }

        var dot = words[0].LastIndexOf('.');
        var (operation, type) = (words[0][..Math.Max(dot, 0)], words[0][(dot + 1)..]);
        var value = operation is "ld.param" or "ld.global" && Address(words[2]) is var from
            ? Load(operation == "ld.param", from, int.Parse(type[^2..], null) / 8)
            : Value(operation, type, [.. words[2..].Select(Operand)]) ?? throw new NotSupportedException(string.Join(' ', words));
        var (result, mask) = (registers[words[1]], ulong.MaxValue >> (64 - Width(words[1])));
        return () => result[0] = value() & mask;
    }

    private Func<ulong> Load(bool isArgument, Func<long> address, int bytes) => () =>
    {
        var source = isArgument ? arguments.AsSpan((int)address(), bytes) : memory(address(), bytes);
        return bytes == sizeof(uint) ? BitConverter.ToUInt32(source) : BitConverter.ToUInt64(source);
    };

    private Func<long> Address(string text)
    {
        var parts = text.Trim('[', ']').Split('+');
        var offset = parts.Length > 1 ? int.Parse(parts[1], null) : 0;
        return registers.TryGetValue(parts[0], out var register)
            ? () => (long)register[0] + offset
            : () => parameters[parts[0]] + offset;
    }

    private Func<ulong> Operand(string text)
    {
        ulong[] cell = text switch
        {
            ['%', ..] => registers[text],
            ['0', 'x' or 'd' or 'f', .. var digits] => [ulong.Parse(digits, NumberStyles.HexNumber, null)],
            _ => [(ulong)long.Parse(text, null)],
        };
        return () => cell[0];
    }
}
