using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Tests.Studies;

/// <summary>Short ways to load a study and look at it without running it.</summary>
internal static class Loading
{
    public const string Logistic = """
        analysis = "equilibrium"
        equations = "dN/dt = r*N*(1 - N/K)"
        initial.N = 1

        """;

    public static StudyDefinition Parse(string text, params string[] overrides) =>
        StudyLoader.Parse(text, "study.toml", null, overrides);

    public static string Refusal(string text, params string[] overrides) => Refusal(() => Parse(text, overrides));

    public static string Refusal(Func<StudyDefinition> load) => Assert.Throws<InputException>(load).Message;

    /// <summary>A study that evaluates these equations, which start on line 3, with a = 2, b = 3 and x = 5.</summary>
    public static string Evaluating(string equations) =>
        $"analysis = 'evaluate'\nequations = '''\n{equations}\n'''\n[parameters]\na = 2\nb = 3\nx = 5\n";

    /// <summary>The values that a parameter or start takes, point by point.</summary>
    public static double[] Column(this StudyDefinition study, string name) =>
        study.Plan.Batch(0, (int)study.Plan.Count).Columns[study.Plan.Varied.ToList().IndexOf(name)];

    public static double Value(this StudyDefinition study, string name) => study.Evaluate([study.Model.Find(name)])[0];

    public static double[] Rates(this StudyDefinition study, double time = 0) =>
        study.Evaluate(study.Model.Rates, time);

    /// <summary>At the start of a study that sweeps nothing.</summary>
    public static double[] Evaluate(this StudyDefinition study, Sym[] roots, double time = 0)
    {
        Sym[] variables = [.. study.Model.Parameters, .. study.Model.States];
        return new Interpreter([.. variables, study.Model.Time], roots)
            .Evaluate([.. variables.Select(one => study.Plan.Fixed[one.Name]), time]);
    }
}
