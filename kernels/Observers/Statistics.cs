using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Methods;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Observers;

/// <summary>The columns of <see cref="Statistics"/>, each for the states and then the observed expressions.</summary>
internal sealed class StatisticsFields(int count)
{
    public Field[] Minimum { get; } = Field.Many(count);

    public Field[] Maximum { get; } = Field.Many(count);

    public Field[] Integral { get; } = Field.Many(count);

    /// <summary>The extremes as the loop keeps them, which for a state is as a coordinate.</summary>
    public Field[] Lowest { get; } = Field.Many(count);

    public Field[] Highest { get; } = Field.Many(count);

    public void Reset(RowSet rows)
    {
        rows.Fill(Lowest, double.PositiveInfinity);
        rows.Fill(Highest, double.NegativeInfinity);
        rows.Fill(Integral, 0);
    }

    public void Reset(SheetPassBuilder pass)
    {
        Array.ForEach(Lowest, field => pass.Write(field, double.PositiveInfinity));
        Array.ForEach(Highest, field => pass.Write(field, double.NegativeInfinity));
        Array.ForEach(Integral, field => pass.Write(field, 0));
    }
}

/// <summary>Gathers the minimum, maximum and time integral of each state and observed expression.</summary>
internal sealed class Statistics : IStepObserver
{
    /// <summary>Lobatto's rule of five points, which is exact to degree 7.</summary>
    private static readonly double[] Shares = [0, 0.5 - Math.Sqrt(21) / 14, 0.5, 0.5 + Math.Sqrt(21) / 14, 1];

    private readonly LoopVariable[] lowest;
    private readonly LoopVariable[] highest;
    private readonly LoopVariable[] integral;
    private readonly Sym[] increments;
    private readonly CompensatedSums sums;

    public Statistics(IntegrationLoop loop, StatisticsFields fields)
    {
        var (pass, size) = (loop.Pass, loop.Start.Length);
        sums = pass.Sums;
        lowest = pass.Keep(fields.Lowest);
        highest = pass.Keep(fields.Highest);
        integral = pass.Keep(fields.Integral);
        var quantities = loop.Transform.Express([.. loop.Transform.System.States, .. loop.Observed]);
        Sym[] QuantitiesAt(Sym share, Sym[] coordinates) => quantities(loop.Inside(loop.Time + share * loop.Size), coordinates);

        var coordinates = Each(Shares.Length, node => node == 0 ? loop.Start : loop.At(Shares[node]));
        var values = Each(Shares.Length, node => QuantitiesAt(Shares[node], coordinates[node]));
        var magnitudes = Magnitude.Of(values[2]);
        increments = new Sym[integral.Length];
        Courses = new Course[integral.Length];
        for (var i = 0; i < integral.Length; i++)
        {
            var nodes = Array.ConvertAll(values, at => at[i]);
            Courses[i] = i < size
                ? new Course(loop.Trial.Interpolants[i], share => loop.At(share)[i], Array.ConvertAll(coordinates, at => at[i]))
                : new Course(Interpolant.Through(Shares, nodes), share => QuantitiesAt(share, loop.At(share))[i], nodes);
            var mean = LobattoMean(nodes);
            increments[i] = loop.Size * mean;
            var missed = Courses[i].Missed * (i < size ? loop.Weights[i] : 1 / (loop.Options.Rtol * magnitudes[i]));
            var error = Max(QuadratureError(loop, nodes, mean, integral[i], magnitudes[i]), 0) + 0.01 * Max(missed, 0);
            SquaredError += error * error;
            WriteExtremes(loop, fields, i);
        }
    }

    public Course[] Courses { get; }

    public Sym SquaredError { get; } = Sym.Zero;

    public void Record(Cond good, Cond taken)
    {
        lowest.SetWhen(taken, Each(lowest.Length, i => Min(Courses[i].Lowest, lowest[i])));
        highest.SetWhen(taken, Each(highest.Length, i => Max(Courses[i].Highest, highest[i])));
        for (var i = 0; i < integral.Length; i++)
        {
            sums.AddWhen(integral[i], taken, increments[i]);
        }
    }

    private static Sym LobattoMean(Sym[] nodes) =>
        9 / 180.0 * (nodes[0] + nodes[4]) + 49 / 180.0 * (nodes[1] + nodes[3]) + 64 / 180.0 * nodes[2];

    /// <summary>
    /// A solution that is easy to follow, such as a straight logarithm, can still be hard to integrate. Simpson's rule
    /// has about half the digits of Lobatto's, so their difference is held to the root of the tolerance. Across a jump
    /// that cannot be met, and the step shrinks until the difference is small against the whole integral.
    /// </summary>
    private static Sym QuadratureError(IntegrationLoop loop, Sym[] nodes, Sym mean, Sym integral, Sym magnitude)
    {
        var simpson = 1 / 6.0 * (nodes[0] + nodes[4]) + 4 / 6.0 * nodes[2];
        var largest = Max(MaxAbs([nodes[0], nodes[4]]), magnitude);
        var rtol = loop.Options.Rtol;
        var allowed = largest * (Math.Sqrt(rtol) * loop.Size + 1e-3 * rtol * loop.EndTime) + rtol * Abs(integral);
        return loop.Size * Abs(mean - simpson) / allowed;
    }

    private void WriteExtremes(IntegrationLoop loop, StatisticsFields fields, int i)
    {
        // A negative unit turns a coordinate's order around; a NaN anywhere in the window has reached the integral.
        var isState = i < loop.Start.Length;
        Sym low = isState ? loop.Transform.State(i, lowest[i]) : lowest[i];
        Sym high = isState ? loop.Transform.State(i, highest[i]) : highest[i];
        loop.Pass.Write(fields.Minimum[i], Select(IsNaN(integral[i]), double.NaN, Min(low, high)));
        loop.Pass.Write(fields.Maximum[i], Select(IsNaN(integral[i]), double.NaN, Max(low, high)));
    }
}
