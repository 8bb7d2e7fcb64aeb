using SweepEngine.Analyses;
using SweepEngine.Studies;
using static SweepEngine.Tests.Studies.Loading;

namespace SweepEngine.Tests.Studies;

/// <summary>What a description says of its analysis is true of the class that computes it.</summary>
public class AnalysisDescriptionTests
{
    /// <summary>A study that every analysis can run, if it ignores the tables that it has no use for.</summary>
    private const string ForAny = """
        equations = "gain = r*s; loss = s^2; dN/dt = N*(1 - N) - N*s"
        observe = ["gain"]
        parameters = { r = 1, s = 0.5 }
        initial.N = 1
        attractor.starts = 2
        time = { end = 2, window = [1, 2] }
        optimum = { trait = "s", from = 0, to = 1, no_response = 1, growth = "gain", mortality = "loss" }

        """;

    public static TheoryData<string> Names => [.. AnalysisDescriptions.Names];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheColumnsThatItNamesAreAmongTheResults(string name)
    {
        var study = Parse($"analysis = '{name}'\n{ForAny}");
        var description = study.Analysis;

        var columns = AnalysisCatalog.Create(study).Tables[0].Columns.Select(column => column.Name).ToHashSet();

        Assert.Subset(columns, description.OwnColumns.ToHashSet());
        Assert.Subset(columns, description.HeadlineColumns(study).ToHashSet());
        Assert.Subset(columns, description.SlopeSuffixes(study).Select(suffix => "gain" + suffix).ToHashSet());
        Assert.Equal(description.Regimes.Length > 0, columns.Contains("regime"));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ItsSettingsAreTablesAndKeysOfTheFormat(string name)
    {
        // The keys of [contours] are the names of columns, but for this one.
        HashSet<string> known = [.. StudyFormat.Names, "contours.where"];
        known.UnionWith(StudyFormat.All.SelectMany(table => table.Keys.Select(key => $"{table.Name}.{key}")));

        Assert.Subset(known, AnalysisDescriptions.Named(name).Settings.ToHashSet());
    }

    [Theory]
    [InlineData("[[hydra]]\nspecies = 'N'\nmortality = 's'", "needs analysis = \"equilibrium\" or \"attractor\".")]
    [InlineData("[[plot]]\nkind = 'phase'", "needs analysis = \"trajectory\", \"equilibrium\" or \"attractor\".")]
    [InlineData("[[plot]]\nkind = 'trait'", "needs analysis = \"optimum\".")]
    [InlineData("[[plot]]\nwhere = 'stable'", "only the equilibrium and attractor analyses have regimes.")]
    public void ARefusalNamesTheAnalysesThatWouldDo(string request, string advice) =>
        Assert.Contains(advice, Refusal($"analysis = 'evaluate'\n{ForAny}{request}"));
}
