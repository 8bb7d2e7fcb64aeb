using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Equations.Xpp;

/// <summary>What XPPAUT's <c>sum(a,b)of(...)</c> and <c>shift(x,n)</c> need in order to be written out.</summary>
/// <param name="names">The file's names.</param>
/// <param name="parameters">Its parameters, whose values a limit may use.</param>
/// <param name="orders">The lists along which a name can be shifted.</param>
/// <param name="problems">Where warnings go.</param>
internal sealed class XppSums(
    XppNames names, TomlTable parameters, IReadOnlyList<List<string>> orders, Problems problems)
{
    /// <summary>A term takes about two tokens for each operation.</summary>
    private const int MostTokens = 400_000;

    /// <summary>Small enough that the difference of two limits fits an <see cref="int"/>.</summary>
    private const double LargestLimit = 1e9;

    private readonly Dictionary<string, (List<string> Order, int Position)> positions = orders
        .SelectMany(order => order.Select((name, position) => (name, Place: (order, position))))
        .ToDictionary(one => one.name, one => one.Place);

    private readonly HashSet<string> warned = [];
    private (string Definitions, ModelCompiler Compiler)? functions;
    private double tokens;

    /// <summary>Counts a sum against the size of the model before it is written out.</summary>
    public void Reserve(double terms, int tokensEach, Place place)
    {
        tokens += Math.Max(0, terms) * tokensEach;
        if (tokens > MostTokens)
        {
            throw problems.Fatal(place, "With its sums written out, this model is too large. Shorten their ranges.");
        }
    }

    /// <summary>A limit or a distance, which has to be known before the run. XPPAUT drops its fraction.</summary>
    public int Whole(Formula formula)
    {
        var known = WithValues(formula);
        var value = ConstantFormula.Value(known, knowsPi: true) ?? WithFunctions(known);
        return value is > -LargestLimit and < LargestLimit
            ? (int)value.Value
            : throw formula.Place.Error("This must be a whole number that numbers, parameters and i' decide.");
    }

    public Token Shifted(Formula start, Formula distance, Token call)
    {
        if (start is not Reference { Name: var name } || !positions.TryGetValue(name, out var at))
        {
            throw call.Place.Error("'shift' starts from the name of a state, a parameter or a fixed quantity.");
        }

        var by = Whole(distance);
        var end = at.Order[by < 0 ? 0 : ^1];
        return at.Order.ElementAtOrDefault(at.Position + by) is { } reached
            ? call with { Text = reached }
            : throw call.Place.Error($"A shift of {by} from '{name}' is out of range: it passes '{end}'.");
    }

    private Formula WithValues(Formula formula)
    {
        if (formula is Reference reference && parameters.Named(reference.Name)?.Value is TomlNumber number)
        {
            if (warned.Add(reference.Name))
            {
                problems.Warn(reference.Place, $"Sums and shifts are written out once, with {reference.Name} = "
                    + $"{Numbers.Brief(number.Value)} as in this file. They do not follow the study's parameters.");
            }

            return new Literal(number.Value, reference.Place);
        }

        return formula.With(WithValues);
    }

    /// <summary>For a formula with one of XPPAUT's own functions, as the mod of a ring is.</summary>
    private double? WithFunctions(Formula formula)
    {
        var definitions = names.Definitions;
        bool IsKnown(Call call) => BuiltInFunctions.Names.Contains(call.Name) || definitions.Contains($"{call.Name}(");
        if (formula.Parts().Exists(part => part is Reference || (part is Call call && !IsKnown(call))))
        {
            return null;
        }

        if (functions?.Definitions != definitions)
        {
            functions = (definitions, new ModelCompiler(problems));
            var statements = EquationParser.Parse(new Lexer(definitions, (_, _) => formula.Place).Read(), problems);
            functions.Value.Compiler.Compile(statements, [], new Dictionary<string, Function>());
        }

        return functions.Value.Compiler.Value(formula) is { IsConstant: true } value ? value.Value : null;
    }
}
