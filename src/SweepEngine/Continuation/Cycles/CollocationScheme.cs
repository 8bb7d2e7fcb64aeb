namespace SweepEngine.Continuation.Cycles;

/// <summary>
/// A collocation method on the interval from 0 to 1: the polynomial through a start whose slope equals the rates at
/// some points, the stages. It is an implicit Runge-Kutta method, and its tableau is computed from those points.
/// </summary>
internal sealed class CollocationScheme
{
    public const int Stages = 6;

    /// <summary>
    /// Gauss-Legendre: of order 12 at the ends of intervals, and symmetric in time. It solves cycles.
    /// </summary>
    public static readonly CollocationScheme Gauss = new(x => Legendre(Stages, x));

    /// <summary>Radau IIA, whose last stage is the end. It lets a fast decay vanish, so it finds multipliers.</summary>
    public static readonly CollocationScheme Radau = new(x => Legendre(Stages, x) - Legendre(Stages - 1, x));

    /// <summary>Roots are sought in cells this wide: less than their spacing, and with none on a cell's edge.</summary>
    private const double RootCell = 0.013;

    /// <summary>Enough to narrow a cell to neighbouring doubles.</summary>
    private const int RootBisections = 60;

    /// <summary>The denominator of each node's Lagrange polynomial.</summary>
    private readonly double[] denominators;

    /// <param name="polynomial">Its roots are the stages.</param>
    private CollocationScheme(Func<double, double> polynomial)
    {
        Nodes = [0, .. Roots(polynomial)];
        denominators = Array.ConvertAll(Nodes, node => NodePolynomial(node, without: node, andWithout: node));
        Coefficients = [.. Nodes[1..].SelectMany(IntegralsUpTo)];
        Weights = IntegralsUpTo(1);
        AtEnd = new double[Stages + 1];
        LagrangeBasis(1, AtEnd);
        SlopeAtStart = BasisSlopes(0);
        SlopeAtEnd = BasisSlopes(1);
    }

    /// <summary>The start, and then the stages: 0 and the tableau's c.</summary>
    public double[] Nodes { get; }

    /// <summary>
    /// The tableau's a, by rows: the weight of each stage's rate in the way from the start to a stage.
    /// </summary>
    public double[] Coefficients { get; }

    /// <summary>The tableau's b: the weight of each stage in a mean.</summary>
    public double[] Weights { get; }

    /// <summary>The weight of each node in the polynomial's value at 1.</summary>
    public double[] AtEnd { get; }

    /// <summary>The weight of each node in its slope at 0.</summary>
    public double[] SlopeAtStart { get; }

    /// <summary>The same at 1.</summary>
    public double[] SlopeAtEnd { get; }

    /// <summary>A weighted sum of an interval's nodes, each of which has as many numbers as the result.</summary>
    public static void Combine(ReadOnlySpan<double> weights, ReadOnlySpan<double> nodes, Span<double> result)
    {
        for (var k = 0; k < result.Length; k++)
        {
            var sum = 0.0;
            for (var i = 0; i < weights.Length; i++)
            {
                sum += weights[i] * nodes[i * result.Length + k];
            }

            result[k] = sum;
        }
    }

    /// <summary>The weight of each node in the polynomial's value at a place.</summary>
    public void LagrangeBasis(double place, Span<double> weights)
    {
        var ofEarlier = 1.0;
        for (var i = 0; i <= Stages; i++)
        {
            weights[i] = ofEarlier / denominators[i];
            ofEarlier *= place - Nodes[i];
        }

        var ofLater = 1.0;
        for (var i = Stages; i >= 0; i--)
        {
            weights[i] *= ofLater;
            ofLater *= place - Nodes[i];
        }
    }

    /// <summary>The Legendre polynomial, shifted to the interval from 0 to 1, by Bonnet's recurrence.</summary>
    private static double Legendre(int degree, double place)
    {
        var x = 2 * place - 1;
        var before = 1.0;
        var value = x;
        for (var k = 1; k < degree; k++)
        {
            var next = ((2 * k + 1) * x * value - k * before) / (k + 1);
            before = value;
            value = next;
        }

        return value;
    }

    private static List<double> Roots(Func<double, double> polynomial)
    {
        bool HaveSameSign(double a, double b) => (polynomial(a) > 0) == (polynomial(b) > 0);

        var roots = new List<double>();
        for (var start = 0.0; start < 1; start += RootCell)
        {
            var low = start;
            var high = start + RootCell;
            if (HaveSameSign(low, high))
            {
                continue;
            }

            for (var round = 0; round < RootBisections; round++)
            {
                var middle = (low + high) / 2;
                (low, high) = HaveSameSign(middle, low) ? (middle, high) : (low, middle);
            }

            roots.Add(Math.Min(1, high));
        }

        return roots;
    }

    /// <summary>The product of (place - node) over the nodes, but for one or two.</summary>
    private double NodePolynomial(double place, double without, double andWithout)
    {
        var product = 1.0;
        foreach (var node in Nodes)
        {
            product *= node == without || node == andWithout ? 1 : place - node;
        }

        return product;
    }

    /// <summary>
    /// The integral of each stage's Lagrange polynomial among the stages. Their degree is 5, for which Gauss's rule
    /// with three points is exact.
    /// </summary>
    private double[] IntegralsUpTo(double end)
    {
        var stages = Nodes[1..];
        double Lagrange(double stage, double fraction)
        {
            var product = 1.0;
            foreach (var other in stages)
            {
                product = other == stage ? product : product * (fraction * end - other) / (stage - other);
            }

            return product;
        }

        var offset = Math.Sqrt(0.15);
        double Integral(double stage)
        {
            var sides = Lagrange(stage, 0.5 - offset) + Lagrange(stage, 0.5 + offset);
            return end * (8 * Lagrange(stage, 0.5) + 5 * sides) / 18;
        }

        return Array.ConvertAll(stages, Integral);
    }

    /// <summary>The derivative of each node's Lagrange polynomial, by the product rule.</summary>
    private double[] BasisSlopes(double place)
    {
        var slopes = new double[Nodes.Length];
        for (var i = 0; i < slopes.Length; i++)
        {
            foreach (var other in Nodes)
            {
                slopes[i] += other == Nodes[i] ? 0 : NodePolynomial(place, Nodes[i], other);
            }

            slopes[i] /= denominators[i];
        }

        return slopes;
    }
}
