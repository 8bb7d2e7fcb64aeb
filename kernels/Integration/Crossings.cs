using SweepEngine.Kernels.Methods;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Something that a step may not run far beyond: its clearance, which is not negative where the step starts, and the width
/// of the band below 0 in which the step should end.
/// </summary>
internal delegate (Sym Clearance, Sym Band) Boundary(Sym time, Sym[] coordinates);

/// <summary>
/// Cuts a step just past the first boundary that it meets, on its interpolant. A cut that falls short is an ordinary step,
/// and one that goes too far is tried again, so nothing depends on the search converging.
/// </summary>
internal sealed class Crossings : ILoopPart
{
    private const int PolynomialSteps = 3, SecantSteps = 3;

    /// <summary>A cubic must follow a clearance to within these shares of its least value and of its range.</summary>
    private const double OfLeast = 0.05, OfRange = 1e-3;

    /// <summary>Lobatto's points. They are not commensurate, so no wave looks flat at all of them.</summary>
    private static readonly double[] Shares = [0, 0.5 - Math.Sqrt(21) / 14, 0.5, 0.5 + Math.Sqrt(21) / 14, 1];
    private static readonly double[] Weights = [9 / 180.0, 49 / 180.0, 64 / 180.0, 49 / 180.0, 9 / 180.0];

    private readonly IntegrationLoop loop;
    private readonly List<(Boundary Boundary, Cond IsWatched)> watches = [];

    /// <param name="loop">With its whole step laid out.</param>
    /// <param name="boundaries">Those of all its parts.</param>
    public Crossings(IntegrationLoop loop, IEnumerable<Boundary> boundaries)
    {
        this.loop = loop;
        var inner = Array.ConvertAll(Shares[1..^1], share => loop.Whole.At(share));
        Sym[][] states = [loop.Start, .. inner, loop.Whole.End];
        foreach (var boundary in boundaries)
        {
            var nodes = Each(Shares.Length, node => boundary(loop.Time + Shares[node] * loop.Span, states[node]));
            var values = Array.ConvertAll(nodes, Aim);
            var (shape, isWatched) = (Interpolant.Through(Shares, values), values[0] > 0);
            watches.Add((boundary, isWatched));
            Cut = Min(Select(isWatched, FirstCrossing(boundary, shape, values), 1), Cut);

            // The fourth coefficient over 128 is how far the quartic strays from the best cubic.
            var range = values.Aggregate(Max) - values.Aggregate(Min);
            var allowed = OfLeast * values.Select(Abs).Aggregate(Min) + OfRange * range + nodes[0].Band;
            var error = Select(isWatched, Max(Abs(shape.Coefficients[4]) / (128 * allowed), 0), 0);
            SquaredError += error * error;
        }

        Cut = Cut.IsConstant ? Cut : IntegrationLoop.Held(Max(Cut, 1e-17));
    }

    /// <summary>The share of the whole step that is kept.</summary>
    public Sym Cut { get; } = Sym.One;

    public Sym SquaredError { get; } = Sym.Zero;

    public Sym Share
    {
        get
        {
            var isTooFar = Cond.Any(watches.Select(watch => watch.IsWatched & IsBeyond(AtEnd(watch.Boundary))));
            var canShorten = loop.Options.FixedStep is null ? loop.Size > 1e-13 * loop.Time + 1e-100 : false;
            return Select(isTooFar & canShorten, Max(0.7 * Cut, 1e-3), 1);
        }
    }

    /// <summary>As a share of a boundary's scale: far below the tolerance, and well above rounding.</summary>
    public static double BandShare(SolverOptions options, Precision precision) =>
        Math.Max(Math.Min(1e-3 * options.Rtol, 1e-10), (precision.IsSingle ? 30 : 500) * precision.Epsilon);

    /// <summary>The step up to the cut.</summary>
    public TrialStep Kept(Func<Sym[], Sym[]> slopeAt)
    {
        var whole = loop.Whole;
        if (Cut.IsConstant)
        {
            return whole;
        }

        var powers = new Sym[whole.Interpolants[0].Coefficients.Length];
        for (var power = 0; power < powers.Length; power++)
        {
            powers[power] = power == 0 ? Sym.One : powers[power - 1] * Cut;
        }

        var paths = Array.ConvertAll(whole.Interpolants, path =>
            new Interpolant([.. path.Coefficients.Zip(powers, (c, p) => c * p)]));
        var moves = Array.ConvertAll(whole.Interpolants, path => Cut * Polynomial(Cut, path.Coefficients.AsSpan(1)));
        var end = Each(moves.Length, i => Select(Cut < 1, loop.Start[i] + moves[i], whole.End[i]));
        return new TrialStep
        {
            End = end,
            EndSlope = slopeAt(end),
            Change = Each(whole.Change.Length, i => Select(Cut < 1, moves[i], whole.Change[i])),
            Interpolants = paths,
            Sketches = paths,
            Quadrature = Each(Shares.Length, node =>
                (Weights[node], Shares[node], Array.ConvertAll(paths, path => path.At(Shares[node])))),
            Error = whole.Error,
            SquaredError = whole.SquaredError,
        };
    }

    /// <summary>
    /// Where the orbit lands, in a form whose derivative holds the saltation: a neighbour that crosses later spends that
    /// time on the old side, is carried through the jump, and loses the same time on the new one.
    /// </summary>
    /// <param name="slopeAfter">The slopes that the orbit goes on with.</param>
    public Sym[] Carried(Sym[] slopeAfter)
    {
        var delay = Delay();
        var carried = AlongTheOrbit(loop.Landing);
        return Each(carried.Length, i => loop.Landing[i] + Select(Equal(delay, 0), 0, delay * (carried[i] - slopeAfter[i])));
    }

    private Sym[] AlongTheOrbit(Sym[] values) =>
        Derivative.Along(values, [.. loop.Trial.End, loop.EndTime], [.. loop.Trial.EndSlope, Sym.One]);

    /// <summary>
    /// The time from the step's end to the boundary that it has just crossed, or 0 if there is none. It is tiny, but its
    /// derivative says how much sooner or later a neighbouring orbit crosses.
    /// </summary>
    private Sym Delay() => watches.Aggregate(Sym.Zero, (least, watch) =>
    {
        var clearance = AtEnd(watch.Boundary).Clearance;
        var speed = AlongTheOrbit([clearance])[0];
        var delay = -clearance / speed;
        return Select(watch.IsWatched & clearance < 0 & speed < 0 & (Equal(least, 0) | delay > least), delay, least);
    });

    /// <summary>0 in the middle of the band.</summary>
    private static Sym Aim((Sym Clearance, Sym Band) at) => at.Clearance + 0.5 * at.Band;

    private static Cond IsBeyond((Sym Clearance, Sym Band) at) => at.Clearance < -at.Band;

    /// <summary>Where a quartic that is nearly a cubic has its trough, or an end of the step.</summary>
    private static Sym Trough(Interpolant shape)
    {
        var c = shape.Coefficients;
        Sym first = c[1] + 0.25 * c[4], second = c[2] - 1.25 * c[4], third = c[3] + 2 * c[4];
        var root = Sqrt(second * second - 3 * first * third);
        var guess = Min(Max(Select(second >= 0, -first, root - second) / Select(second >= 0, second + root, 3 * third), 0), 1);
        var slope = shape.Slope();
        return Min(Max(guess - slope.At(guess) / slope.Slope().At(guess), 0), 1);
    }

    private (Sym Clearance, Sym Band) AtEnd(Boundary boundary) => boundary(loop.EndTime, loop.Trial.End);

    private Sym FirstCrossing(Boundary boundary, Interpolant shape, Sym[] values)
    {
        (Sym Clearance, Sym Band) At(Sym share) => boundary(loop.Time + share * loop.Span, loop.Whole.At(share));

        // A pulse may come and go between two nodes.
        Sym low = 0, high = 2, trough = Trough(shape);
        for (var node = Shares.Length - 1; node > 0; node--)
        {
            (low, high) = (Select(values[node] < 0, Shares[node - 1], low), Select(values[node] < 0, Shares[node], high));
        }

        var dips = Aim(At(trough)) < 0 & trough < high;
        (low, high) = (Select(dips & trough <= low, 0, low), Select(dips, trough, high));
        Sym Within(Sym next, Sym last) => Select(next > low & next <= high, next, 0.5 * (last + Select(next > high, high, low)));

        // Newton's method does not overshoot from the side on which the curve bends away from 0.
        var slope = shape.Slope();
        var share = Select(slope.At(low) < 0 & slope.Slope().At(low) >= 0, low, high);
        for (var step = 0; step < PolynomialSteps; step++)
        {
            share = Within(share - shape.At(share) / slope.At(share), share);
        }

        var (before, earlier) = (share, Sym.Zero);
        for (var step = 0; step < SecantSteps; step++)
        {
            var here = At(share);
            var value = Aim(here);
            var next = share - (step == 0 ? value / slope.At(share) : value * (share - before) / (value - earlier));
            (before, earlier, share) = (share, value, Select(Abs(value) <= 0.1 * here.Band, share, Within(next, share)));
        }

        return Select(high <= 1, share, 1);
    }
}
