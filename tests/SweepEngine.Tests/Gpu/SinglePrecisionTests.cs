using SweepEngine.Studies;
using SweepEngine.Tests.Analyses;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Gpu;

public class SinglePrecisionTests
{
    private const string Rk4 = "method = 'rk4'\nstep = 0.01";

    private const string Logistic = """
        equations = "x' = r * x * (1 - x)"
        parameters.r = { from = 0.1, to = 2, count = 40 }
        initial.x = 0.01
        time.end = 10
        """;

    private const string PredatorAndPrey = """
        equations = '''
        eaten = 5 * R / (1 + 15 * R)
        dR/dt = 0.5 * R * (1 - R / K) - eaten * C
        dC/dt = (0.5 * eaten - 0.05) * C
        '''
        initial = { R = 0.05, C = 0.1 }

        """;

    [Theory]
    [InlineData("", 1e-4)]
    [InlineData("atol = 1e-8", 1e-4)]
    [InlineData("method = 'dop853'", 1e-4)]
    [InlineData(Rk4, 1e-6)]
    public void AnOrdinaryTrajectoryIsAccurateAndNeedsNoDouble(string solver, double tolerance)
    {
        var study = Single("trajectory", Logistic, solver);
        Assert.All(new Computed(study).Points, row =>
            row.AssertClose("x_final", 1 / (1 + 99 * Math.Exp(-10 * row["r"])), tolerance));
        Assert.Equal((40, 0), RowsRun(study));
    }

    [Theory]
    [InlineData("time.end = 20000")]
    [InlineData("time = { end = 20000, window = [19999.999, 20000] }")]
    public void MillionsOfStepsTooSmallToChangeASingleStillAddUp(string time)
    {
        var study = Single("trajectory", $"equations = \"x' = 1e-6\"\ninitial.x = 1\n{time}", Rk4);
        var row = new Computed(study).Only;
        Assert.All(row.Columns.Skip(1), column => row.AssertClose(column.Name, 1.02, 2e-7));
        Assert.Equal(0, RowsRun(study).InDouble);
    }

    [Fact]
    public void LateSamplesAndWindowsKeepTheirTimes()
    {
        // At 100,000 a single counts in steps of 0.008.
        const string Clock = """
            equations = "x' = 1"
            initial.x = -100000
            time.end = 100000.004
            time.window = [100000.001, 100000.003]
            time.samples = [100000.001, 100000.002, 100000.004]
            """;
        var study = Single("trajectory", Clock, "longest_step = 10");
        var run = new Computed(study);

        // The state itself is good to a share of the distance it has come, so its changes are what tell the times.
        var last = run.Only["x_final"];
        Assert.Equal(0.004, last, 2e-7 * 100000);
        Assert.All(run["samples"], row => row.AssertClose("x_t", last - (100000.004 - row["t"]), 0, 1e-8));
        run.Only.AssertClose("x_mean", last - 0.002, 0, 1e-8);
        Assert.Equal(0, RowsRun(study).InDouble);
    }

    [Theory]
    [InlineData("x' = -p * x", 200, "")]
    [InlineData("x' = -p * x", 200, Rk4)]
    [InlineData("x' = p * x", 200, "")]
    [InlineData("x' = x * ((1e7 + p) - 1e7)", 1.1, "")]
    [InlineData("x' = x * ((1e7 + p) - 1e7)", 1.1, Rk4)]
    [InlineData("x' = p * (2 - x)", 1e7, "")]
    [InlineData("x' = p * x^2", 3, "")]
    [InlineData("x' = sin(p * x)", 5000, "")]
    [InlineData("x' = p", 1e-40, "")]
    public void APointThatSingleCannotResolveGetsTheResultOfDouble(string equation, double hard, string solver)
    {
        var model = $"{Models.Typed(equation)}parameters.p = [{Computed.Number(hard)}]\ninitial.x = 1\ntime.end = 1";
        var inDouble = new Computed(Single("trajectory", model, solver).Replace("single", "double")).Only;
        Assert.Equal(inDouble.Values, new Computed(Single("trajectory", model, solver)).Only.Values);
    }

    /// <summary>After 3,000 periods a single would have the phase only to a thousandth.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("method = 'rk4'\nstep = 0.02")]
    public void ForcingKeepsItsPhase(string solver)
    {
        const string Forced = """
            equations = "wave = cos(2*pi*t/p); x' = wave + sin(3*t) - x"
            observe = ["wave"]
            parameters.p = [0.9, 1.1, 1.3]
            initial.x = 0
            time = { end = 3000.3, samples = [2999.77] }
            """;
        var study = Single("trajectory", Forced, solver);
        var run = new Computed(study);
        Assert.All(run["samples"], row =>
            row.AssertClose("wave_t", Math.Cos(2 * Math.PI * 2999.77 / row["p"]), 0, 1e-5));
        Assert.All(run.Points, row =>
        {
            const double End = 3000.3;
            var w = 2 * Math.PI / row["p"];
            var toWave = (Math.Cos(w * End) + w * Math.Sin(w * End)) / (1 + w * w);
            var toSine = (Math.Sin(3 * End) - 3 * Math.Cos(3 * End)) / 10;
            row.AssertClose("x_final", toWave + toSine, 0, 1e-5);
        });
        Assert.Equal(0, RowsRun(study).InDouble);
    }

    [Fact]
    public void ALateNarrowPulseIsLeftToDouble()
    {
        const string Pulse = """
            equations = "x' = 1e4*exp(-(1e4*(t - 617))^2)/sqrt(pi)"
            initial.x = 0
            time.end = 1000
            """;
        new Computed(Single("trajectory", Pulse)).Only.AssertClose("x_final", 1, 1e-6);
    }

    [Fact]
    public void RedonePointsTakeTheirOwnRowsAmongTheOthers()
    {
        const string Decay = """
            equations = "x' = -p * x"
            parameters.p = [1, 200, 2, 300]
            initial.x = 1
            time = { end = 1, samples = [0.1, 0.9] }
            """;
        var run = new Computed(Single("trajectory", Decay));

        Assert.All(run.Points, row => row.AssertClose("x_final", Math.Exp(-row["p"]), 1e-5));
        Assert.All(run["samples"], row => row.AssertClose("x_t", Math.Exp(-row["p"] * row["t"]), 1e-5));
    }

    [Fact]
    public void EquilibriaAreFoundInDoubleAndTheRunSaysSo()
    {
        // The consumer enters at K = 1/35 and cycles from K = 13/105; a single cannot tell these pairs apart.
        double[] capacities = [0.01, (1 - 1e-9) / 35, (1 + 1e-9) / 35, 0.1, (13 - 1e-8) / 105, (13 + 1e-8) / 105, 1];
        var listed = string.Join(", ", capacities.Select(Computed.Number));
        var study = Single("equilibrium", $"{PredatorAndPrey}parameters.K = [{listed}]");

        Assert.All(new Computed(study).Points, row =>
        {
            row.AssertClose("R_eq", Math.Min(row["K"], 1.0 / 35), 1e-14);
            row.AssertText("present", row["K"] > 1.0 / 35 ? "R+C" : "R");
            row.AssertText("regime", row["K"] > 13.0 / 105 ? "unstable" : "stable");
        });
        Assert.Equal(0, RowsRun(study).InSingle);
        Assert.Contains("double precision", Assert.Single(StudyLoader.Parse(study).Warnings));

        using var scratch = new ScratchFolder();
        var options = new RunOptions { Backend = "cpu" };
        Assert.Contains(Study.Parse(study).Run(scratch["out"], options).Notes, note => note.Contains("double"));
    }

    /// <summary>Rounding is checked once in several steps, and these do not fill their last round.</summary>
    [Theory]
    [InlineData(0.004)]
    [InlineData(0.03)]
    [InlineData(0.37)]
    [InlineData(0.375)]
    public void FixedStepsEndOnTimeWhateverTheirNumber(double end)
    {
        var model = $"equations = \"x' = -3 * x\"\ninitial.x = 1\ntime.end = {Computed.Number(end)}";
        var study = Single("trajectory", model, Rk4);

        new Computed(study).Only.AssertClose("x_final", Math.Exp(-3 * end), 2e-7);
        Assert.Equal(0, RowsRun(study).InDouble);
    }

    [Fact]
    public void FixedStepsNoticeATroughThatIsOverBeforeTheEnd()
    {
        // x falls to e^-125 at time 5, which is below any float, and is 1 again at time 10.
        const string Trough = """
            equations = "x' = 10 * s * x; s' = 1"
            initial = { x = 1, s = -5 }
            time.end = 10
            """;
        new Computed(Single("trajectory", Trough, "method = 'rk4'\nstep = 0.001")).Only.AssertClose("x_final", 1, 1e-4);
    }

    [Fact]
    public void AToleranceThatRoundingWouldSpoilGetsAWarning()
    {
        var study = Single("trajectory", Logistic, "rtol = 1e-8");

        Assert.Contains("rounding", Assert.Single(StudyLoader.Parse(study).Warnings));
        Assert.All(new Computed(study).Points, row =>
            row.AssertClose("x_final", 1 / (1 + 99 * Math.Exp(-10 * row["r"])), 2e-6));
        Assert.Equal((40, 0), RowsRun(study));
    }

    /// <summary>The solution is 1 / (1 - t), and a float's rounding moves its pole by more than 1e-7.</summary>
    [Fact]
    public void ATightToleranceDoesNotVouchForAValueCloseToABlowUp()
    {
        const string Pole = "equations = \"x' = x^2\"\ninitial.x = 1\ntime.end = 0.9999995";
        var study = Single("trajectory", Pole, "rtol = 1e-8");

        new Computed(study).Only.AssertClose("x_final", 2e6, 0.02);
    }

    [Theory]
    [InlineData("x' = mod(t, 2) > 1", "", "switches in time")]
    [InlineData("x' = x > 2", "", "switches on a state")]
    [InlineData("x' = -x", "rtol = 1e-9", "rtol")]
    [InlineData("x' = -x", "method = 'rodas5'", "stiff")]
    [InlineData("x' = -x + 1e-50", "", "too far from 1")]
    public void AStudyThatSingleCannotServeSaysSoAndRunsInDouble(string equation, string solver, string reason)
    {
        var study = Single("trajectory", $"equations = \"{equation}\"\ninitial.x = 1\ntime.end = 1", solver);
        Assert.Contains(reason, Assert.Single(StudyLoader.Parse(study).Warnings));
        Assert.Equal(0, RowsRun(study).InSingle);
    }

    private static string Single(string analysis, string model, string solver = "") =>
        $"analysis = '{analysis}'\n{model}\n[solver]\nprecision = 'single'\n{solver}";

    /// <summary>How many rows went through a loop in each precision.</summary>
    private static (long InSingle, long InDouble) RowsRun(string text)
    {
        using var counter = OperationCountTests.Count(StudyLoader.Parse(text));
        var loops = counter.Usages.Where(usage => usage.Pass.Precision.IsSingle || usage.Pass.Repeats != 0);
        var byPrecision = loops.ToLookup(usage => usage.Pass.Precision.IsSingle, usage => usage.Rows);
        return (byPrecision[true].Sum(), byPrecision[false].Sum());
    }
}
