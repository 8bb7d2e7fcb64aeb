using SweepEngine.Kernels.LinearAlgebra;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Methods;

/// <summary>
/// Steinebach's Rodas5P (2023): an L-stable, stiffly accurate Rosenbrock method of order 5 with an interpolant of
/// order 4. Its last stage is its error estimate.
/// </summary>
/// <remarks>
/// Stage i solves (I / (γ h) - J) uᵢ = f(t + αᵢ h, y + Σ aᵢⱼ uⱼ) + Σ cᵢⱼ uⱼ / h + γᵢ h ∂f/∂t, so one LU factorisation
/// serves all stages. The αᵢ are <see cref="Times"/>, the γᵢ <see cref="TimeSlopeWeights"/>, the aᵢⱼ
/// <see cref="StateWeights"/> and the cᵢⱼ <see cref="Couplings"/>.
/// </remarks>
internal sealed class Rodas5 : IStepper
{
    private const double Gamma = 0.21193756319429014;

    private static readonly double[] Times =
        [0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1, 1, 1];

    private static readonly double[] TimeSlopeWeights =
        [Gamma, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734, 2.325825639765069, 0, 0, 0];

    /// <summary>Each stage after these starts where the one before it ended.</summary>
    private static readonly double[][] StateWeights =
    [
        [],
        [3],
        [2.849394379747939, 0.45842242204463923],
        [-6.954028509809101, 2.489845061869568, -10.358996098473584],
        [2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641],
        [-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946],
    ];

    private static readonly double[][] Couplings =
    [
        [],
        [-14.155112264123755],
        [-17.97296035885952, -2.859693295451294],
        [147.12150275711716, -1.41221402718213, 71.68940251302358],
        [165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306],
        [24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125, -0.6610691825249471],
        [
            30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783, -19.097331116725623,
            -28.087943162872662,
        ],
        [
            37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047, -40.06618937091002,
            -54.66780262877968, -9.48861652309627,
        ],
    ];

    private static readonly double[][] Interpolation =
    [
        [
            25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204, 0.524948541321073,
            1.1241088310450404, 0.4272876194431874, -0.17202221070155493,
        ],
        [
            -9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796, 20.176138334709044,
            15.98066361424651, -6.789040303419874, -6.710236069923372,
        ],
        [
            11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643, -52.072871366152654,
            -59.78993625266729, -0.15582684282751913, 4.883087185713722,
        ],
    ];

    public string Name => "rodas5";

    public int ErrorOrder => 5;

    public bool GivesEndSlope => false;

    public double StabilityLimit => double.PositiveInfinity;

    /// <exception cref="DenseJacobianException">The model is too large for its Jacobian.</exception>
    public TrialStep Step(StepProblem problem)
    {
        var start = problem.Start;
        var h = problem.Size;
        var size = start.Length;
        var (jacobian, timeSlopes) = Differentiate(problem);
        var inverseStep = 1 / h;
        var solve = ShiftedJacobian.Factor(inverseStep * (1 / Gamma), jacobian, problem.PivotWeights);

        var stages = new List<Sym[]>();
        Sym[] Combine(double[] weights) =>
            Each(size, i => Sum(weights.Select((weight, stage) => weight * stages[stage][i])));
        Sym[] PlusLastStage(Sym[] vector) => Each(size, i => vector[i] + stages[^1][i]);
        Sym[] StartPlus(Sym[] vector) => Each(size, i => start[i] + vector[i]);

        Sym[] change = [];
        for (var stage = 0; stage < Times.Length; stage++)
        {
            change = stage < StateWeights.Length ? Combine(StateWeights[stage]) : PlusLastStage(change);
            var rates = stage == 0 ? problem.Slope : problem.Rates(problem.Time + Times[stage] * h, StartPlus(change));
            var coupling = Combine(Couplings[stage]);
            var timeWeight = TimeSlopeWeights[stage] * h;
            var rightSide = Each(size, i => rates[i] + inverseStep * coupling[i] + timeWeight * timeSlopes[i]);
            stages.Add(solve(rightSide));
        }

        change = PlusLastStage(change);
        var end = StartPlus(change);
        var terms = Array.ConvertAll(Interpolation, Combine);
        var interpolants = Each(size, i =>
            new Interpolant(terms[0][i], terms[1][i], terms[2][i]).TimesRestPlus(change[i]).TimesSharePlus(start[i]));
        return new TrialStep
        {
            End = end,
            EndSlope = problem.Rates(problem.Time + h, end),
            Interpolants = interpolants,
            CoarseInterpolants = interpolants,
            Error = stages[^1],
            SquaredError = weights => TrialStep.SquaredNorm(stages[^1], weights),
        };
    }

    /// <summary>The Jacobian at the start, and the derivatives by time.</summary>
    private static (List<JacobianEntry> Jacobian, Sym[] TimeSlopes) Differentiate(StepProblem problem)
    {
        var size = problem.Start.Length;
        var variables = Each(size + 1, _ => Sym.Variable("at"));
        var rates = problem.Rates(variables[^1], variables[..^1]);
        var entries = Derivative.SparseJacobian(rates, variables, ShiftedJacobian.MostEntries);
        if (entries.Count > ShiftedJacobian.MostEntries)
        {
            throw new DenseJacobianException();
        }

        Sym[] values = [.. entries.Select(entry => entry.Value)];
        values = Graph.Substitute(values, variables, [.. problem.Start, problem.Time]);
        List<JacobianEntry> jacobian = [];
        var timeSlopes = Each(size, _ => Sym.Zero);
        for (var i = 0; i < values.Length; i++)
        {
            if (entries[i].Column == size)
            {
                timeSlopes[entries[i].Row] = values[i];
            }
            else if (!values[i].IsZero)
            {
                jacobian.Add(entries[i] with { Value = values[i] });
            }
        }

        return (jacobian, timeSlopes);
    }
}
