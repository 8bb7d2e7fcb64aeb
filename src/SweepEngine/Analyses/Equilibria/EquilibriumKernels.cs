using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Passes;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>A study's passes for finding an equilibrium from a guess, and for its eigenvalues. Time is taken as 0.</summary>
internal sealed class EquilibriumKernels
{
    private readonly StudyDefinition study;

    /// <param name="study">The study.</param>
    /// <param name="community">Its structure.</param>
    /// <param name="ignored">If given, columns that are 1 where a state's direction is to be left out of the eigenvalues.</param>
    public EquilibriumKernels(StudyDefinition study, Community community, Field[]? ignored = null)
    {
        this.study = study;
        Community = community;
        Faces = new Faces(study.Model, community);
        Laws = ConservedSums.Find(study.Model, community);
        Fields = new NewtonFields(community.Size, Laws.Count);

        var (pass, system) = Begin("newton");
        Solver = Newton.Build(pass, system, Faces.CanVanish, Laws, Fields);
        if (study.Analysis == AnalysisKind.Equilibrium && SinglePrecision.IsUsed(study))
        {
            (pass, system) = Begin("rough_newton", Precision.Single);
            RoughSolver = new RoughSolver(Newton.BuildRough(pass, system, Faces.CanVanish, Laws, Fields), Solver, Fields);
        }

        (pass, system) = Begin("jacobian");
        Spectrum = new Spectrum(pass, Jacobian(system, pass.Read(Fields.Solution), ignored is null ? null : pass.Read(ignored)), name => Begin(name).Pass);
    }

    public Community Community { get; }

    public Faces Faces { get; }

    public ConservationLaws Laws { get; }

    public NewtonFields Fields { get; }

    public SheetPass Solver { get; }

    /// <summary>Does the work of <see cref="Solver"/> mostly in single precision, if the study asks for that.</summary>
    public RoughSolver? RoughSolver { get; }

    /// <summary>Of the Jacobian at the state in <see cref="NewtonFields.Solution"/>.</summary>
    public Spectrum Spectrum { get; }

    public IEnumerable<Pass> Passes => [.. RoughSolver is null ? [] : new[] { RoughSolver.Pass }, Solver.Pass, .. Spectrum.Passes];

    /// <summary>Takes the conserved totals from a state. Call it before solving.</summary>
    public void SetTotals(Worksheet sheet, Feed[] state)
    {
        for (var law = 0; law < Laws.Count; law++)
        {
            var totals = sheet[Fields.Totals[law]];
            for (var row = 0; row < sheet.Count; row++)
            {
                totals[row] = Laws.Weights[law].Select((weight, i) => weight * state[i][row]).Sum();
            }
        }
    }

    /// <summary>A builder for another pass on the same sheets, with the model as that pass sees it.</summary>
    public (SheetPassBuilder Pass, OdeSystem System) Begin(string name, Precision? precision = null)
    {
        var pass = new PassBuilder(name, precision);
        return (new SheetPassBuilder(pass), Community.At(new PointInputs(pass, study), time: 0));
    }

    private Sym[][] Jacobian(OdeSystem system, Sym[] state, Sym[]? ignored)
    {
        var rates = system.FactoredRates;
        Sym[][] jacobian = [.. Graph.Substitute([.. Derivative.Jacobian(rates, system.States).SelectMany(row => row)], system.States, state).Chunk(system.Size)];
        if (ignored is not null)
        {
            var decay = -SymMath.Sum(Each(system.Size, i => SymMath.Abs(jacobian[i][i]))) - 1e-200;
            jacobian = Each(system.Size, i => Each(system.Size, j => SymMath.Select(ignored[i] + ignored[j] > 0, i == j ? decay : 0, jacobian[i][j])));
        }

        return Laws.WithoutNeutralDirections(jacobian);
    }
}
