using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Equilibria;

/// <summary>Sets of states in a pass, as words: whole numbers that have a bit for each of some states.</summary>
internal static class StateBits
{
    /// <summary>A double holds so many bits exactly.</summary>
    public const int PerWord = 52;

    public static int Words(int states) => Math.Max(1, (states + PerWord - 1) / PerWord);

    public static Sym[] Pack(Cond[] isMember) => Each(Words(isMember.Length), word =>
        Sum(isMember.Skip(word * PerWord).Take(PerWord).Select((flag, bit) => Select(flag, Math.ScaleB(1, bit), 0))));

    public static Cond[] Unpack(Sym[] words, int states)
    {
        var isMember = new Cond[states];
        var rest = Sym.Zero;
        for (var i = 0; i < states; i++)
        {
            // The bits are taken off from the lowest.
            var bits = i % PerWord == 0 ? words[i / PerWord] : rest;
            rest = Floor(0.5 * bits);
            isMember[i] = bits > 2 * rest;
        }

        return isMember;
    }
}
