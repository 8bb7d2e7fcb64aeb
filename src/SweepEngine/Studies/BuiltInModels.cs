using System.Text.RegularExpressions;
using SweepEngine.Input;

namespace SweepEngine.Studies;

/// <summary>
/// The study files of configs/models, which are embedded in the assembly. The first line of each describes it.
/// </summary>
internal static partial class BuiltInModels
{
    private const string Prefix = "models/";

    private const string Guide = """
        #
        # This study runs as it is: save it as study.toml, then use `sweep check study.toml` and `sweep run study.toml`.
        # A number fixes a parameter or a start. These sweep it, and every combination is computed:
        #   { from = 0, to = 5, count = 100 }                     both ends included; or give step instead of count
        #   { from = 0.01, to = 100, count = 50, scale = "log" }
        #   [0, 1, 5]
        # analysis may be "equilibrium", "attractor", "trajectory" (add [time] with end = ...), "optimum" or "evaluate".
        # observe = ["name"] reports named expressions beside the states.
        """;

    public static IReadOnlyList<string> Names => [.. typeof(BuiltInModels).Assembly.GetManifestResourceNames()
        .Where(resource => resource.StartsWith(Prefix, StringComparison.Ordinal))
        .Select(resource => resource[Prefix.Length..])
        .Order(StringComparer.Ordinal)];

    public static SourceText? Find(string name)
    {
        var resource = Prefix + name.Trim().ToLowerInvariant();
        using var stream = typeof(BuiltInModels).Assembly.GetManifestResourceStream(resource);
        if (stream is null)
        {
            return null;
        }

        using var reader = new StreamReader(stream);
        return new SourceText(name, reader.ReadToEnd());
    }

    public static string Description(string name) => Text(name).Split('\n')[0].TrimStart('#', ' ');

    /// <summary>The model as a commented study for a user to edit.</summary>
    public static string Starter(string name)
    {
        var text = InheritedValue().Replace(Text(name), " }");
        return text.Insert(text.IndexOf("\n\n", StringComparison.Ordinal), "\n" + Guide.ReplaceLineEndings("\n"));
    }

    private static string Text(string name) => Find(name)?.Text
        ?? throw new InputException($"There is no built-in model '{name}'.{Spelling.Hint(name, Names)}");

    [GeneratedRegex(", default = [^ ]+ }")]
    private static partial Regex InheritedValue();
}
