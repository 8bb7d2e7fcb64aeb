namespace SweepEngine.Planning;

/// <summary>Named settings. Results show the case's name, not the values it sets.</summary>
/// <param name="cases">The cases' names.</param>
/// <param name="names">Everything that any case sets.</param>
/// <param name="settings">By name and then by case, with the study's own value where a case is silent.</param>
internal sealed class CaseAxis(string[] cases, string[] names, double[][] settings) : Axis
{
    public override long Count => cases.Length;

    public override IReadOnlyList<string> Names => names;

    public IReadOnlyList<string> Cases => cases;

    /// <summary>Whether a case gives a name its value itself, and does not just inherit the study's.</summary>
    public Func<int, string, bool> Sets { get; init; } = (_, _) => false;

    public override void Read(int name, long first, Span<double> values) =>
        settings[name].AsSpan((int)first, values.Length).CopyTo(values);

    public override (double Min, double Max) Bounds(int name) => (settings[name].Min(), settings[name].Max());
}
