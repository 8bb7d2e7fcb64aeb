using System.Numerics;

namespace SweepEngine.Tests.Gpu;

/// <summary>The PTX instructions that compute a value from their operands' bits. Any other gives null.</summary>
internal static class PtxArithmetic
{
    public static Func<ulong>? Value(string name, string type, Func<ulong>[] x) => (name, type) switch
    {
        ("cvt.rn.f64", "s32") => () => BitConverter.DoubleToUInt64Bits((int)x[0]()),
        ("mov" or "cvta.to.global", _) or ("cvt.u32", "u64") => x[0],
        ("selp", _) => () => x[2]() != 0 ? x[0]() : x[1](),
        (_, "f64") => Floating(name, x, BitConverter.UInt64BitsToDouble, BitConverter.DoubleToUInt64Bits),
        (_, "f32") => Floating(
            name, x, raw => BitConverter.UInt32BitsToSingle((uint)raw), v => BitConverter.SingleToUInt32Bits(v)),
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

    private static Func<ulong>? Floating<T>(
        string name, Func<ulong>[] x, Func<ulong, T> number, Func<T, ulong> bits)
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
}
