using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Continuation;

/// <summary>Short studies, and the rows of their diagrams.</summary>
internal static class Diagrams
{
    public const string WithCycles = "continuation = { cycles = true }";
    public const string NoCycles = "continuation = { cycles = false }";

    public const string GroupDefence = "x' = x*(1 - x/K) - x*y/(1 + x^2); y' = y*(x/(1 + x^2) - d)";

    /// <summary>Cycles of period 2 pi whose squared radius q has mu + b q - q^2 = 0.</summary>
    public const string Bautin = "q = x^2 + y^2; x' = x*(mu + b*q - q^2) - y; y' = y*(mu + b*q - q^2) + x";

    /// <summary>Runs equations that semicolons separate.</summary>
    public static TestRun Run(
        string equations, string start, string parameters, string more = "", string analysis = "equilibrium") =>
        TestRun.Of(Study(equations, start, parameters, more, analysis));

    public static string Study(
        string equations, string start, string parameters, string more = "", string analysis = "equilibrium") =>
        $"analysis = '{analysis}'\nequations = \"\"\"\n{equations.Replace("; ", "\n")}\n\"\"\"\n"
        + $"initial = {{ {start} }}\nparameters = {{ {parameters} }}\n{more}\n";

    public static string Range(double from, double to, int count) =>
        FormattableString.Invariant($"{{ from = {from}, to = {to}, count = {count} }}");

    /// <summary>The rows of one kind, rising along an axis.</summary>
    public static List<DuckRow> Found(this TestRun run, string kind, string axis, string condition = "true") =>
        run.Query($"select * from bifurcations where kind = '{kind}' and {condition} order by \"{axis}\"");

    /// <summary>The vertices of each branch or curve in a table, each checked to be numbered in order.</summary>
    public static List<List<DuckRow>> Paths(this TestRun run, string table, string condition = "true")
    {
        var number = table == "bifurcations" ? "curve" : "branch";
        var paths = run.Query($"select * from {table} where {condition}")
            .GroupBy(row => row[number], (_, rows) => rows.ToList()).ToList();
        Assert.All(paths, path =>
            Assert.Equal(Enumerable.Range(0, path.Count), path.Select(row => (int)row["vertex"])));
        return paths;
    }

    public static (string?, string?) Ends(this List<DuckRow> path) => (path[0].Text("ends"), path[^1].Text("ends"));

    public static bool IsAt(this DuckRow row, string axis, double value) => Math.Abs(row[axis] - value) < 1e-12;
}
