namespace SweepEngine.Tests.Analyses;

/// <summary>Textbook models that several tests use, as the opening lines of a study.</summary>
internal static class Models
{
    /// <summary>Its equilibrium has R = 1/35, and its Hopf point is K = 13/105.</summary>
    public static readonly string RosenzweigMacArthur = Typed(
        "eaten = 5 * R / (1 + 15 * R)", "dR/dt = 0.5 * R * (1 - R / K) - eaten * C", "dC/dt = (0.5 * eaten - 0.05) * C");

    /// <summary>Its orbits keep 0.2 R - 0.6 ln R + 0.5 C - 2 ln C constant, and their means are R = 3, C = 4.</summary>
    public static readonly string LotkaVolterra = Typed("R' = 2*R - 0.5*R*C", "C' = 0.2*R*C - 0.6*C");

    public static readonly string Lorenz = Typed("x' = 10 * (y - x)", "y' = x * (rho - z) - y", "z' = x * y - 8 / 3 * z");

    public static string Typed(params IEnumerable<string> lines) => $"equations = '''\n{string.Join('\n', lines)}\n'''\n";

    /// <summary>A study from its analysis, its equations, and TOML lines of the form <c>section.key = value</c>.</summary>
    public static string Study(string analysis, string model, params IEnumerable<string> settings) =>
        $"analysis = '{analysis}'\n{model}\n{string.Join('\n', settings)}\n";

    public static string BuiltIn(string name) => $"model = '{name}'";
}
