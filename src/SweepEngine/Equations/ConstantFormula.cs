using SweepEngine.Input;

namespace SweepEngine.Equations;

/// <summary>Works out formulas of numbers and built-in functions, to the same bits as the compiler would.</summary>
internal static class ConstantFormula
{
    /// <summary>Null if it needs any name but <c>pi</c>, or that one where it is not free.</summary>
    public static double? Value(Formula formula, bool knowsPi)
    {
        var isConstant = formula.Parts().TrueForAll(part => part switch
        {
            Reference reference => knowsPi && reference.Name is "pi" or "π",
            Call call => BuiltInFunctions.Names.Contains(call.Name),
            _ => part is Literal or Negation or Chain,
        });
        if (!isConstant)
        {
            return null;
        }

        var mistakes = new Problems();
        var value = new ModelCompiler(mistakes).Value(formula);
        return value.IsConstant && mistakes.ErrorCount == 0 ? value.Value : null;
    }
}
