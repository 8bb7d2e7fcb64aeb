using SweepEngine.Continuation;
using SweepEngine.Plots;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Plots;

/// <summary>A study that has been run and drawn. Every picture is checked for clipped and overlapping text.</summary>
internal sealed class DrawnRun : IDisposable
{
    /// <summary>
    /// Rosenzweig and MacArthur's model. Consumers enter at K = 1/35, and cycles start at K = 13/105.
    /// </summary>
    public const string PredatorPrey = """"
        equations = """
        eaten = 5*R / (1 + 15*R)
        dR/dt = 0.5*R*(1 - R/K) - eaten*C
        dC/dt = (0.5*eaten - m)*C
        """
        initial = { R = 0.05, C = 0.1 }

        """";

    public DrawnRun(string study, params string[] overrides)
    {
        Run = TestRun.Of(study, overrides);
        Pictures.Draw(Run.Stored, Run.Folder, Warnings.Add, CancellationToken.None);
        Assert.DoesNotContain(Warnings, warning => warning.Contains(Mishap.Cause));
        Array.ForEach(Names, name => this[name].AssertLegible());
    }

    public TestRun Run { get; }

    public List<string> Warnings { get; } = [];

    public string[] Names => [.. Directory.GetFiles(Run.Folder, "*.svg")
        .Select(Path.GetFileNameWithoutExtension)
        .Order(StringComparer.Ordinal)];

    public string Report => Path.Combine(Run.Folder, "report.html");

    public Svg this[string name] => new(Path.Combine(Run.Folder, name + ".svg"));

    public void Dispose() => Run.Dispose();
}
