using SweepEngine.Input;

namespace SweepEngine.Equations;

/// <summary>Works out formulas of numbers and built-in functions, to the same bits as the compiler would.</summary>
internal sealed class ConstantFormula
{
    private readonly ModelCompiler compiler = new(new Problems());

    /// <summary>The value of one operation on numbers. Null if it is anything else, or is a mistake.</summary>
    public double? OfLiterals(Formula formula)
    {
        var isValid = formula is not Call call
            || call is { Name: BuiltInFunctions.If, Arguments.Length: 3 }
            || BuiltInFunctions.Find(call.Name)?.Accepts(call.Arguments.Length) == true;
        var isConstant = isValid && Array.TrueForAll(formula.Inner, part => part is Literal);
        return isConstant && compiler.Value(formula) is { IsConstant: true } value ? value.Value : null;
    }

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
