using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Sheets;

/// <summary>
/// Kahan's compensated summation. It gives running sums and times nearly a double's accuracy in a single-precision
/// pass, by keeping each as a number and the remainder that rounding took from it. In double precision every remainder
/// is 0 and costs nothing.
/// </summary>
internal sealed class CompensatedSums(SheetPassBuilder pass)
{
    private readonly OrderedDictionary<Field, Field> remainderFields = [];
    private readonly Dictionary<LoopVariable, LoopVariable> remainders = [];

    /// <summary>From a double to the nearest number of single precision, and what is left.</summary>
    public static Pass Split { get; } = BuildSplit();

    /// <summary>The reverse.</summary>
    public static Pass Join { get; } = BuildJoin();

    /// <summary>The columns to be split before a run and joined after it.</summary>
    public (Field Whole, Field Remainder)[] Splits =>
        [.. remainderFields.Select(pair => (pair.Key, pair.Value))];

    private bool IsNeeded => pass.Precision.IsSingle;

    /// <summary>One step of the summation: the new sum, and what rounding has left out of it.</summary>
    public static (Sym Sum, Sym Remainder) Add(Sym sum, Sym remainder, Sym increment)
    {
        var owed = remainder.IsZero ? increment : increment + remainder;
        var next = sum + owed;
        return (next, owed - (next - sum));
    }

    /// <summary>What an input lost when it was read.</summary>
    public Sym Remainder(Field input) => IsNeeded ? pass.Read(RemainderField(input)) : 0;

    /// <summary>An input minus a sum.</summary>
    public Sym Distance(LoopVariable sum, Field input) =>
        pass.Read(input) - sum + (Remainder(input) - (IsNeeded ? RemainderOf(sum) : Sym.Zero));

    public void AddWhen(LoopVariable sum, Cond condition, Sym increment)
    {
        var (next, remainder) = Add(sum, IsNeeded ? RemainderOf(sum) : Sym.Zero, increment);
        SetWhen(sum, condition, next, remainder);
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
        var pass = new PassBuilder("split");
        var value = pass.Input();

        // Adding half of the last place that is kept makes cutting off the rest round to the nearest.
        var bits = Precision.Single.FractionBits + 1;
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
