using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels;
using SweepEngine.Kernels.Equilibria;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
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
        Laws = ConservedSums.Find(study, community);
        Fields = new NewtonFields(community.Size, Laws.Count);

        var (pass, system) = Begin("newton");
        Solver = new Newton(pass, system, Faces.CanVanish, Laws, Fields).Build();
        if (study.Analysis == AnalysisKind.Equilibrium && SinglePrecision.IsUsed(study))
        {
            (pass, system) = Begin("rough_newton", Precision.Single);
            RoughSolver = new RoughSolver(new Newton(pass, system, Faces.CanVanish, Laws, Fields).BuildRough(), Solver, Fields);
        }

        (pass, system) = Begin("jacobian");
        var jacobian = system.JacobianAt(pass.Read(Fields.Solution));
        jacobian = ignored is null ? jacobian : Without(pass.Read(ignored), jacobian);
        Spectrum = new Spectrum(pass, Laws.WithoutNeutralDirections(jacobian), name => Begin(name).Pass);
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

    public IEnumerable<Pass> Passes =>
        RoughSolver is null ? [Solver.Pass, .. Spectrum.Passes] : [RoughSolver.Pass, Solver.Pass, .. Spectrum.Passes];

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

    /// <summary>Cuts the ignored states off from the rest, and lets them decay too fast to lead.</summary>
    private static Sym[][] Without(Sym[] ignored, Sym[][] jacobian)
    {
        var size = jacobian.Length;
        var decay = -SymMath.Sum(Each(size, i => SymMath.Abs(jacobian[i][i]))) - 1e-200;
        return Each(size, i => Each(size, j => SymMath.Select(ignored[i] + ignored[j] > 0, i == j ? decay : 0, jacobian[i][j])));
    }
}
