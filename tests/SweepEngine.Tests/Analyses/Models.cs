namespace SweepEngine.Tests.Analyses;

/// <summary>Textbook models that several tests use, as the opening lines of a study.</summary>
internal static class Models
{
    /// <summary>Its equilibrium has R = 1/35, and its Hopf point is K = 13/105.</summary>
    public static readonly string RosenzweigMacArthur = Typed(
        "eaten = 5 * R / (1 + 15 * R)",
        "dR/dt = 0.5 * R * (1 - R / K) - eaten * C",
        "dC/dt = (0.5 * eaten - 0.05) * C");

    /// <summary>Its orbits keep 0.2 R - 0.6 ln R + 0.5 C - 2 ln C constant, and their means are R = 3, C = 4.</summary>
    public static readonly string LotkaVolterra = Typed("R' = 2*R - 0.5*R*C", "C' = 0.2*R*C - 0.6*C");

    public static readonly string Lorenz =
        Typed("x' = 10 * (y - x)", "y' = x * (rho - z) - y", "z' = x * y - 8 / 3 * z");

    /// <summary>A nutrient cycle that keeps N + P + Z. With grazers present, P = 0.2 and N = Z + 0.1.</summary>
    public static readonly string ClosedCycle =
        Typed("N' = 0.1 * P + 0.2 * Z - N * P", "P' = N * P - 0.1 * P - P * Z", "Z' = P * Z - 0.2 * Z");

    /// <summary>
    /// From I = 1 among few susceptibles, the infection falls far below any double before births bring it back.
    /// </summary>
    public static readonly string Measles = Typed(
        "S' = 0.0125 * (250000 * (1 - v) - S) - 686 * S * I / 1e6",
        "E' = 686 * S * I / 1e6 - (45.6 + 0.0125) * E",
        "I' = 45.6 * E - (73 + 0.0125) * I");

    /// <summary>
    /// At a = 1.5 the predator eats its prey out, which then falls at the rate 0.5, and itself at 0.25.
    /// </summary>
    public static readonly string RatioDependent =
        Typed("eaten = a * N * P / (N + P)", "N' = N * (1 - N) - eaten", "P' = eaten - 0.25 * P");

    public static string Typed(params IEnumerable<string> lines) =>
        $"equations = '''\n{string.Join('\n', lines)}\n'''\n";

    /// <summary>
    /// A study from its analysis, its equations, and TOML lines of the form <c>section.key = value</c>.
    /// </summary>
    public static string Study(string analysis, string model, params IEnumerable<string> settings) =>
        $"analysis = '{analysis}'\n{model}\n{string.Join('\n', settings)}\n";

    public static string BuiltIn(string name) => $"model = '{name}'";
}
