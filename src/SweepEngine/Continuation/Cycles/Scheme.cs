namespace SweepEngine.Continuation.Cycles;

/// <summary>Collocation on the interval from 0 to 1: a polynomial whose slope is the rates at some points, the stages.</summary>
internal sealed class Scheme
{
    public const int Stages = 6;

    /// <summary>Of order 12 at the ends of intervals, and as good backwards as forwards. Cycles are solved with it.</summary>
    public static readonly Scheme Gauss = new(x => Legendre(Stages, x));

    /// <summary>
    /// Its last stage is the end. Unlike Gauss's, it lets a fast decay vanish, so multipliers are found with it.
    /// </summary>
    public static readonly Scheme Radau = new(x => Legendre(Stages, x) - Legendre(Stages - 1, x));

    private readonly double[] divisors;

    private Scheme(Func<double, double> polynomial)
    {
        Nodes = [0, .. Roots(polynomial)];
        divisors = [.. Nodes.Select(
            node => Nodes.Where(other => other != node).Aggregate(1.0, (product, other) => product * (node - other)))];
        Integrals = [.. Nodes[1..].SelectMany(IntegralsUpTo)];
        Weights = IntegralsUpTo(1);
        AtEnd = new double[Stages + 1];
        Basis(1, AtEnd);
        (SlopeAtStart, SlopeAtEnd) = (Slopes(0), Slopes(1));
    }

    /// <summary>The start, and then the stages.</summary>
    public double[] Nodes { get; }

    /// <summary>By rows: the weight of each stage's rate in the way from the start to a stage.</summary>
    public double[] Integrals { get; }

    /// <summary>The weight of each stage in a mean.</summary>
    public double[] Weights { get; }

    /// <summary>The weight of each node in the polynomial's value at 1.</summary>
    public double[] AtEnd { get; }

    public double[] SlopeAtStart { get; }

    public double[] SlopeAtEnd { get; }

    /// <summary>The weight of each node in the polynomial's value at a place.</summary>
    public void Basis(double place, Span<double> weights)
    {
        var product = 1.0;
        for (var i = 0; i <= Stages; i++)
        {
            weights[i] = product / divisors[i];
            product *= place - Nodes[i];
        }

        product = 1;
        for (var i = Stages; i >= 0; i--)
        {
            weights[i] *= product;
            product *= place - Nodes[i];
        }
    }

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

    private static double Legendre(int degree, double place)
    {
        double before = 1, value = 2 * place - 1;
        for (var k = 1; k < degree; k++)
        {
            (before, value) = (value, ((2 * k + 1) * (2 * place - 1) * value - k * before) / (k + 1));
        }

        return value;
    }

    private static List<double> Roots(Func<double, double> polynomial)
    {
        const double Cell = 0.013;
        var roots = new List<double>();
        for (var start = 0.0; start < 1; start += Cell)
        {
            double low = start, high = start + Cell;
            var isRoot = polynomial(low) > 0 != polynomial(high) > 0;
            for (var round = 0; isRoot && round < 60; round++)
            {
                var middle = (low + high) / 2;
                (low, high) = polynomial(middle) > 0 == polynomial(low) > 0 ? (middle, high) : (low, middle);
            }

            roots.AddRange(isRoot ? [Math.Min(1, high)] : []);
        }

        return roots;
    }

    /// <summary>Of each stage's Lagrange polynomial, by Gauss's three-point rule, which is exact for their degree.</summary>
    private double[] IntegralsUpTo(double end)
    {
        double Lagrange(double stage, double share) => Nodes.Skip(1).Where(other => other != stage)
            .Aggregate(1.0, (product, other) => product * (share * end - other) / (stage - other));
        var side = Math.Sqrt(0.15);
        return Array.ConvertAll(
            Nodes[1..], stage =>
                end * (8 * Lagrange(stage, 0.5) + 5 * (Lagrange(stage, 0.5 - side) + Lagrange(stage, 0.5 + side))) / 18);
    }

    private double[] Slopes(double place)
    {
        double Without(double a, double b) =>
            Nodes.Where(other => other != a && other != b).Aggregate(1.0, (product, other) => product * (place - other));
        return [.. Nodes.Select(
            (node, i) => Nodes.Where(other => other != node).Sum(other => Without(node, other)) / divisors[i])];
    }
}
