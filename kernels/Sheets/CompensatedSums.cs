using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Sheets;

/// <summary>
/// Gives running sums and times nearly a double's accuracy in a single-precision pass, by keeping each as a number and
/// the remainder that rounding took from it. In double precision every remainder is 0 and costs nothing.
/// </summary>
internal sealed class CompensatedSums(SheetPassBuilder pass)
{
    private readonly OrderedDictionary<Field, Field> remainderFields = [];
    private readonly Dictionary<LoopVariable, LoopVariable> remainders = [];

    /// <summary>From a double to the nearest number of single precision, and what is left.</summary>
    public static Pass Split { get; } = BuildSplit();

    public static Pass Join { get; } = BuildJoin();

    /// <summary>The columns to be split before a run and joined after it.</summary>
    public (Field Whole, Field Remainder)[] Splits => [.. remainderFields.Select(pair => (pair.Key, pair.Value))];

    private bool IsNeeded => pass.Precision.IsSingle;

    /// <summary>What an input lost when it was read.</summary>
    public Sym Remainder(Field input) => IsNeeded ? pass.Read(RemainderField(input)) : 0;

    /// <summary>An input minus a sum.</summary>
    public Sym Distance(LoopVariable sum, Field input) =>
        pass.Read(input) - sum + (Remainder(input) - (IsNeeded ? RemainderOf(sum) : Sym.Zero));

    /// <summary>Kahan's summation.</summary>
    public void AddWhen(LoopVariable sum, Cond condition, Sym increment)
    {
        var owed = IsNeeded ? increment + RemainderOf(sum) : increment;
        var next = sum + owed;
        SetWhen(sum, condition, next, owed - (next - sum));
    }

    public void SetWhen(LoopVariable sum, Cond condition, Sym value, Sym remainder)
    {
        sum.SetWhen(condition, value);
        if (IsNeeded)
        {
            RemainderOf(sum).SetWhen(condition, remainder);
        }
    }

    /// <summary>What rounding has taken from a sum so far.</summary>
    public LoopVariable RemainderOf(LoopVariable sum)
    {
        if (!remainders.TryGetValue(sum, out var remainder))
        {
            remainder = pass.KeptIn(sum) is { } field ? pass.Keep(RemainderField(field)) : pass.Carry(0);
            remainders[sum] = remainder;
        }

        return remainder;
    }

    private static Pass BuildSplit()
    {
        var (pass, bits) = (new PassBuilder("split"), Precision.Single.FractionBits + 1);
        var value = pass.Input();
        var whole = Precision.Leading(value + Precision.Leading(value, 1) * Math.ScaleB(1, -bits), bits);
        return pass.Map([whole, SymMath.Select(SymMath.Abs(whole) <= float.MaxValue, value - whole, 0)]);
    }

    private static Pass BuildJoin()
    {
        var pass = new PassBuilder("join");
        return pass.Map([pass.Input() + pass.Input()]);
    }

    private Field RemainderField(Field whole) =>
        remainderFields.TryGetValue(whole, out var field) ? field : remainderFields[whole] = new Field();
}
