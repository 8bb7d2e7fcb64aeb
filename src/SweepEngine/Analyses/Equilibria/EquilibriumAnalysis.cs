using SweepEngine.Analyses.Results;
using SweepEngine.Input;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Planning;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>Reports each point's governing equilibrium and its stability, and on request every other one.</summary>
internal sealed class EquilibriumAnalysis : IAnalysis
{
    /// <summary>The codes of the <c>regime</c> column.</summary>
    public const double Stable = 0, Unstable = 1, Neutral = 2;

    /// <summary>The most combinations of species for which every equilibrium is kept.</summary>
    private const int MostFacesKept = 1024;

    private const string TooManyFaces = "This web has too many combinations of species to try each. Where it has alternative "
        + "stable states, some may be missed, the governing one included; analysis = \"attractor\" shows where a start leads.";

    private readonly StudyDefinition study;

    /// <summary>Words for the first point met whose equilibria do not add up.</summary>
    private string? incompleteAt;

    /// <exception cref="InputException">Every equilibrium is asked for, and there may be too many.</exception>
    public EquilibriumAnalysis(StudyDefinition study)
    {
        this.study = study;
        Search = new EquilibriumSearch(study, study.KeepsEveryEquilibrium, isSeeded: true);
        if (study.KeepsEveryEquilibrium && Search.Full is not { TriesEveryFace: true, FaceCount: <= MostFacesKept })
        {
            throw study.ErrorAt(
                ["equilibrium", "keep"],
                $"More than {Numbers.Grouped(MostFacesKept)} combinations of these species may have an equilibrium, which is "
                + "too many to keep at every point. Remove 'keep', or use fewer species.");
        }

        Report = new EquilibriumReport(Search.Full.Sets);
    }

    public EquilibriumSearch Search { get; }

    public EquilibriumReport Report { get; }

    public IReadOnlyList<ResultTable> Tables => Report.Tables;

    public IEnumerable<Pass> Passes => Search.Passes.Concat(Report.Passes);

    public IEnumerable<string> Warnings => Search.Full.TriesEveryFace ? [] : [TooManyFaces];

    public IEnumerable<string> Notes => Search.Kernels.Dynamics.Notes.Concat(Doubts());

    /// <inheritdoc cref="EquilibriumSearch.Reseed"/>
    public void Reseed(Plan? plan)
    {
        Search.Reseed(plan);
        incompleteAt = null;
    }

    public void Survey(IPassRunner runner) => Search.Survey(runner);

    public ResultRows[] Run(PointBatch batch, IPassRunner runner)
    {
        using var set = Search.NewSet(batch, runner);
        return Run(set);
    }

    /// <summary>Fills a new set, and gives its rows.</summary>
    public ResultRows[] Run(EquilibriumSet set)
    {
        var unusual = Search.Run(set);
        if (incompleteAt is null && unusual.Where(Search.Full.Governing.IsIncomplete) is { Count: > 0 } incomplete)
        {
            incompleteAt = Place(incomplete.Download(set.Sheet.Point));
        }

        return Report.Rows(set);
    }

    private IEnumerable<string> Doubts()
    {
        var model = study.Model;
        if (Graph.Dependents(model.Rates, model.States).Any(node => node.Op is Op.Sin or Op.Cos or Op.Tan))
        {
            yield return "A rate is periodic in a state, so its equilibria may repeat without end. `stable_count` then counts "
                + "only those that the search happened to reach.";
        }
        else if (incompleteAt is not null)
        {
            yield return $"The equilibria found{incompleteAt} do not account for every orbit. Either some orbits grow without "
                + "bound or collapse, or an equilibrium was missed and `stable_count` may be too low. "
                + "`analysis = \"attractor\"` with several starts tells which.";
        }
    }

    private string Place(double[][] points)
    {
        const int MostNamed = 6;
        var settings = study.Plan.Varied.Zip(points).Where(column => study.Model.Find(column.First) is not null).Take(MostNamed)
            .Select(column => FormattableString.Invariant($"{column.First} = {column.Second[0]:G6}"));
        return string.Join(", ", settings) is [_, ..] words ? $" at some points, such as {words}," : "";
    }
}
