using SweepEngine.Analyses.Results;
using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>Turns a set of equilibria into the rows of <c>points</c> and, if every one is kept, of <c>equilibria</c>.</summary>
internal sealed class EquilibriumReport
{
    private readonly SetKernels sets;
    private readonly EquilibriumKernels kernels;
    private readonly Field[] governing, member;
    private readonly Field isListed = new();
    private readonly LazyPass points, members;

    public EquilibriumReport(SetKernels sets)
    {
        (this.sets, kernels) = (sets, sets.Kernels);
        var study = kernels.Study;
        string[] regimes = ["stable", "unstable", "neutral"];
        ResultColumn[] values = [.. study.Columns("eq"), new("eig_re"), new("eig_im")];
        ResultTable first = new(ResultTable.Points,
        [
            PointStatus.Column, ResultColumn.Labels("regime", regimes), study.PresentColumn(), .. values,
            new("stable_count", ColumnKind.Integer),
        ]);
        ResultTable every = new("equilibria",
        [
            study.PresentColumn(), ResultColumn.Labels("stability", regimes), new("unstable_count", ColumnKind.Integer),
            .. values,
        ], sets.Capacity + 1);

        Tables = sets.KeepsInvadable ? [first, every] : [first];
        (governing, member) = (first.Fields, every.Fields);
        (points, members) = (new LazyPass(BuildPoints), new LazyPass(BuildMembers));
    }

    public IReadOnlyList<ResultTable> Tables { get; }

    public IEnumerable<Pass> Passes => sets.KeepsInvadable ? [points.Pass, members.Pass] : [points.Pass];

    public Answer Write(EquilibriumSet set)
    {
        points.Run(set.Sheet.All);
        if (!sets.KeepsInvadable)
        {
            return new Answer(set.Sheet);
        }

        var slots = set.Unfold(sets.HasDestination);
        members.Run(slots.All);
        return new Answer(set.Sheet, new TableRows(slots.All.Where(isListed), Sheet.Origin));
    }

    private SheetPass BuildPoints()
    {
        var (pass, regime, present, values) = Describe("report");

        // Of a continuum that the start does not lead to, any member would be an arbitrary answer.
        var isArbitrary = sets.IsContinuum(pass) & pass.Is(kernels.Spectrum.IsSingular) & !pass.Is(sets.HasDestination);
        var status = Select(sets.HasAnswer(pass) & !isArbitrary, PointStatus.Ok, PointStatus.NoConvergence);
        pass.Write(governing, StudyColumns.WithStatus(status, [regime, present, .. values, sets.StableCount(pass)]));
        return pass.Map();
    }

    private SheetPass BuildMembers()
    {
        var (pass, regime, present, values) = Describe("members");
        var (layer, spectrum) = (pass.Read(Sheet.CopyNumber), kernels.Spectrum);

        // The member that the start leads to stands for its whole continuum.
        var isStoodFor = layer > 0 & pass.Is(sets.HasDestination) & pass.Is(spectrum.IsSingular);
        pass.Write(isListed, layer < pass.Read(sets.Count) & !isStoodFor);
        Sym IfKnown(Sym value) => Select(IsFinite(pass.Read(spectrum.LeadingReal)), value, double.NaN);
        pass.Write(member,
            [present, IfKnown(regime), IfKnown(pass.Read(spectrum.UnstableCount)), .. values.Select(StudyColumns.FiniteOrNull)]);
        return pass.Map();
    }

    /// <summary>What both tables say of an equilibrium.</summary>
    private (SheetPassBuilder Pass, Sym Regime, Sym Present, Sym[] Values) Describe(string name)
    {
        var (study, dynamics, spectrum, inputs) = (kernels.Study, kernels.Dynamics, kernels.Spectrum, new PassBuilder(name));
        var (point, pass) = (new PointInputs(inputs, study), new SheetPassBuilder(inputs));
        var state = pass.Read(kernels.Fields.Solution);
        var quantities = dynamics.AtRest([.. study.Reported().Select(quantity => study.Model.Find(quantity)!)]).Quantities;
        quantities = point.Bind(Array.ConvertAll(quantities, value => dynamics.UsesRunningTotal(value) ? double.NaN : value));
        quantities = Graph.Substitute(quantities, [study.Model.Time, .. study.Model.States], [0, .. state]);

        Sym sign = pass.Read(spectrum.Sign), real = pass.Read(spectrum.LeadingReal);
        return (
            pass,
            Select(sign < 0, EquilibriumAnalysis.Stable,
                Select(sign > 0, EquilibriumAnalysis.Unstable, EquilibriumAnalysis.Neutral)),
            Sum(state.Select((x, i) => dynamics.IsRunningTotal[i] ? 0 : Select(Equal(x, 0), 0, 1L << i))),
            [.. quantities, Select(Equal(real, 0), 0, real), pass.Read(spectrum.LeadingImaginary)]);
    }
}
