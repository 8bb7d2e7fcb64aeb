using SweepEngine.Dynamics;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Analyses.Attractors.Thresholds;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Attractors.Cycles;

/// <summary>
/// Integrates each attempt over its period, for its end, its monodromy matrix and its Floquet multipliers.
/// </summary>
/// <remarks>
/// A study in single precision gets an inexact Newton's method. Only the end decides where the iteration converges, so
/// the matrix, which is most of the work, is left in single precision, and the end is found again in double once the
/// orbit nearly closes. The matrix is found in double too where its own digits matter.
/// </remarks>
internal sealed class PeriodMap
{
    /// <summary>About how many values a row with a tangent vector holds for each state.</summary>
    private const int ValuesPerState = 16;

    private readonly AttractorKernels kernels;
    private readonly ShootingFields fields;
    private readonly Field place = new();
    private readonly Field isDirection = new();
    private readonly Field isFirstDirection = new();
    private readonly Field needsExactEnd = new();
    private readonly Field[] exactEnd;
    private readonly Inheritance inheritance = new();
    private readonly Integrator withTangent;
    private readonly Integrator strictWithTangent;
    private readonly Integrator strict;
    private readonly LazyPass aim;
    private readonly Lazy<Spectrum> multipliers;
    private readonly MixedPasses? mixed;

    public PeriodMap(AttractorKernels kernels, ShootingFields fields)
    {
        this.kernels = kernels;
        this.fields = fields;
        exactEnd = Field.Many(kernels.Size);
        var solvers = kernels.Solvers;
        IStepObserver[] Observers(IntegrationLoop loop) => [kernels.NewEnvelope(loop), kernels.NewTangent(loop)];
        withTangent = kernels.Integrator(solvers.Full, "shoot", Observers);
        strictWithTangent = kernels.Integrator(solvers.Strict, "strict_shoot", Observers);
        strict = kernels.Integrator(solvers.Strict, "strict", _ => []);
        aim = kernels.WithModel("aim", Aim);
        multipliers = new(BuildMultipliers);
        if (kernels.SingleIntegrator(solvers.SingleShooting, "shoot", Observers) is { } inSingle)
        {
            mixed = new MixedPasses(
                inSingle,
                kernels.Decision("screen", Screen),
                kernels.Integrator(solvers.Plain, "period", _ => []),
                kernels.Decision("compare_ends", CompareEnds));
        }
    }

    /// <summary>The largest multiplier's modulus, divided as <see cref="Monodromy.CommonLogScale"/> says.</summary>
    public Field Radius => multipliers.Value.Radius;

    /// <summary>The largest real part of a multiplier, divided in the same way.</summary>
    public Field LeadingReal => multipliers.Value.LeadingReal;

    public IEnumerable<Pass> Passes => multipliers.Value.Passes;

    public void Linearise(RowSet attempts)
    {
        if (mixed is null)
        {
            Linearise(attempts, IntegrateInDouble);
            return;
        }

        using var inSingle = attempts.WhereNot(kernels.Orbit.NeedsDouble);
        Linearise(inSingle, mixed.WithTangent.Run);
        mixed.Screen.Run(inSingle);

        using var nearlyClosed = inSingle.Where(needsExactEnd);
        nearlyClosed.Fill(exactEnd, double.NaN);
        FindEnd(nearlyClosed, mixed.InDouble, exactEnd);
        mixed.CompareEnds.Run(nearlyClosed);

        using var inDouble = attempts.Where(kernels.Orbit.NeedsDouble);
        inDouble.Fill(fields.EndIsSingle, 0);
        Linearise(inDouble, IntegrateInDouble);
    }

    /// <summary>Finds the end again at the tightest tolerance.</summary>
    public void FindEndStrictly(RowSet attempts) => FindEnd(attempts, strict, fields.End);

    /// <summary>Moves the start on by its period, at the tightest tolerance.</summary>
    public void AdvanceStrictly(RowSet attempts) => FindEnd(attempts, strict, kernels.Orbit.Coordinates);

    /// <summary>Integrates with one row for each unknown column of the monodromy matrix.</summary>
    private void Linearise(RowSet attempts, Action<RowSet> integrate)
    {
        if (attempts.Count == 0)
        {
            return;
        }

        // The rows of a large model hold many times its matrix, so only some attempts get theirs at once.
        var sheet = attempts.Sheet;
        var atOnce = kernels.IsLarge
            ? Math.Max(1, sheet.Runner.AmpleRows(ValuesPerState * kernels.Size) / kernels.Size)
            : attempts.Count;
        if (attempts.Count <= atOnce)
        {
            FindColumns(attempts, integrate);
        }
        else
        {
            sheet.Number(place, new Numbering(Hold: 1));
            for (var first = 0; first < sheet.Count; first += atOnce)
            {
                using var some = attempts.WhereWithin(place, first, first + atOnce - 1);
                FindColumns(some, integrate);
            }
        }

        multipliers.Value.Run(attempts);
    }

    private void FindColumns(RowSet attempts, Action<RowSet> integrate)
    {
        var tangent = kernels.Tangent;
        using var trial = attempts.Subsheet(kernels.Size, inheritance);
        aim.Run(trial.All);
        integrate(trial.All.Where(isDirection));

        Field[] column = [.. tangent.Vector, tangent.LogScale, kernels.Orbit.StopReason];
        attempts.Collect(trial, column, k => [.. fields.Response[k], fields.LogScale[k], fields.StopReason[k]]);
        Field[] known = FlowColumn.Suits(kernels) ? [fields.KnownColumn, .. fields.StartFlow] : [];
        Field[] common = [.. tangent.Slope, .. kernels.Section.Lowest, .. kernels.Section.Highest, .. known];
        var first = trial.All.Where(isFirstDirection);
        first.Return([.. kernels.Orbit.Coordinates, .. common], [.. fields.End, .. common]);
    }

    private void IntegrateInDouble(RowSet directions)
    {
        var usual = directions.WhereNot(fields.IsStrict);
        withTangent.Run(usual);
        if (usual.Count < directions.Count)
        {
            strictWithTangent.Run(directions.Where(fields.IsStrict));
        }
    }

    /// <summary>
    /// Integrates without a tangent vector. An attempt that does not arrive keeps what its columns held.
    /// </summary>
    private void FindEnd(RowSet attempts, Integrator integrator, Field[] end)
    {
        using var trial = attempts.Subsheet(1, inheritance);
        aim.Run(trial.All);
        integrator.Run(trial.All);
        trial.All.WhereIs(kernels.Orbit.StopReason, StopReason.Arrived).Return(kernels.Orbit.Coordinates, end);
    }

    /// <summary>Gives each copy of an attempt its own unit vector, and one period to run for.</summary>
    private SheetPass Aim(OrbitHistory history, PointInputs point)
    {
        var pass = history.Pass;
        var copy = history[Sheet.CopyNumber];
        var known = FlowColumn.Suits(kernels) ? FlowColumn.Choose(history, point, kernels, fields) : -1;
        Cond IsNeeded(int i) => history.Metric[i] > 0 & !Equal(known, i);
        var isNeeded = Cond.Any(Each(kernels.Size, i => Equal(copy, i) & IsNeeded(i)));
        var followsAnother = Cond.Any(Each(kernels.Size, i => copy > i & IsNeeded(i)));
        pass.Write(kernels.Tangent.Vector, Each(kernels.Size, i => Equal(copy, i).ToNumber()));
        pass.Write(isDirection, isNeeded);
        pass.Write(isFirstDirection, isNeeded & !followsAnother);
        pass.Write(kernels.Orbit.Until, history[kernels.Orbit.Time] + history[kernels.Result.Period]);
        pass.Write(kernels.Section.Lowest, history.Coordinates);
        pass.Write(kernels.Section.Highest, history.Coordinates);
        return pass.Map();
    }

    private Spectrum BuildMultipliers()
    {
        var history = kernels.NewPass("monodromy");
        var turn = new Monodromy(history, kernels, fields);
        var matrix = turn.Matrix(turn.Neutral(alongFlowToo: true), turn.CommonLogScale);
        return new Spectrum(history.Pass, matrix, name => new(name));
    }

    /// <summary>Decides how much of a period that was taken in single precision is taken again in double.</summary>
    private void Screen(OrbitHistory history)
    {
        var turn = new Monodromy(history, kernels, fields);
        var multiplier = Exp(turn.LogMultiplier(history[Radius]));
        var nearlyClosed = InSingle.NearlyClosed * Min(history.ExtentOfEnvelope, 1) + kernels.Solvers.NoiseInSingle;
        var mayClose = multiplier < 1 & turn.GapSize <= nearlyClosed;

        // The multiplier is NaN if single precision failed. That of a forced cycle is reported, as its exponent.
        var needsMatrix = !(Abs(multiplier - 1) > InSingle.NearlyNeutral) | (history.IsForced & mayClose);
        history.RequireDouble(needsMatrix);
        history.Pass.Write(needsExactEnd, mayClose & !needsMatrix);
        history.Pass.Write(fields.EndIsSingle, 1);
    }

    private void CompareEnds(OrbitHistory history)
    {
        var differences = history.Scaled(i => history[exactEnd[i]] - history[fields.End[i]]);
        var allowed = InSingle.MostDisagreement * Min(history.ExtentOfEnvelope, 1);
        history.RequireDouble(!Cond.All(differences.Select(difference => Abs(difference) <= allowed)));
        history.Pass.Write(fields.End, history[exactEnd]);
        history.Pass.Write(fields.EndIsSingle, 0);
    }

    /// <summary>The passes that only a study in single precision has, in the order that they run.</summary>
    private sealed record MixedPasses(
        Integrator WithTangent, LazyPass Screen, Integrator InDouble, LazyPass CompareEnds);
}
