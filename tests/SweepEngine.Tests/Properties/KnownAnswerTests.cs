using MathNet.Numerics.LinearAlgebra;
using Xunit.Abstractions;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Properties;

/// <summary>Random models from families whose equilibria are known without a search.</summary>
public class KnownAnswerTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(4, 0.0)]
    [InlineData(5, -0.6)]
    public void LotkaVolterraWebsHaveTheEquilibriaOfTheirFaces(int size, double weakest) => Trials.Hold(output, 0.001, random =>
    {
        var species = Enumerable.Range(0, size).ToList();
        var model = Typed(species.Select(i => $"N{i}' = N{i}*(1{string.Concat(species.Select(j => $" - a{i}{j}*N{j}"))})"));

        // Where one species gains from another, that one loses more, so that no web grows without bound.
        var webs = Enumerable.Range(0, 150).Select(_ =>
        {
            var a = Matrix<double>.Build.Dense(size, size, (i, j) => i == j ? 1 : random.Between(i > j ? weakest : 0, 2));
            return a.MapIndexed((i, j, entry) => i < j ? Math.Max(entry, -a[j, i]) : entry);
        }).ToList();
        var run = Trials.Run("equilibrium", model, webs.Select(a => a.EnumerateIndexed()
            .Select(e => ($"a{e.Item1}{e.Item2}", e.Item3))
            .Concat(species.Select(i => ($"N{i}", random.Decades(-2, 0)))).ToDictionary()), "equilibrium.keep = 'all'");

        var kept = run["equilibria"].ToLookup(row => row.Point);
        return run.Points.Zip(webs, (point, a) =>
        {
            var exact = Enumerable.Range(0, 1 << size).Select(face => OnFace(a, face)).Where(one => one.IsFeasible).ToList();
            var found = kept[point.Point].Select(row => ((int)row["present"], (int)row["unstable_count"])).Order();
            var state = Vector<double>.Build.Dense(size, i => point[$"N{i}_eq"]);
            var isRight = found.SequenceEqual(exact.Select(one => (one.Face, one.Unstable)))
                && point["stable_count"] == exact.Count(one => one.Unstable == 0)
                && (state - exact.Single(one => one.Face == point["present"]).State).InfinityNorm() < 1e-9
                && (point.Text("regime") == "stable" || point["stable_count"] == 0 || Persists(a, state));
            return isRight ? null : point.ToString();
        });
    });

    [Fact]
    public void ReactionNetworksReachDetailedBalanceWithTheTotalsOfTheirStart() => Trials.Hold(output, 0.001, random =>
        Enumerable.Range(0, 4).SelectMany(_ =>
        {
            // Each reaction turns one or two molecules into as many others and back, at rates that balance at a chosen state.
            const int Size = 5;
            var species = Enumerable.Range(0, Size).ToList();
            var reactions = Enumerable.Range(0, random.Next(2, 5)).Select(_ =>
            {
                var (order, half) = (species.OrderBy(_ => random.Next()).ToArray(), random.Next(1, 3));
                return (From: order[..half], To: order[half..(half + random.Next(1, 3))]);
            }).ToList();
            static string Product(int[] side) => string.Join('*', side.Select(i => $"(X{i}/e{i})"));
            int Gain(int reaction, int i) => reactions[reaction].To.Count(i.Equals) - reactions[reaction].From.Count(i.Equals);
            string Term(int k, int i) => Gain(k, i) switch { 0 => "", > 0 => $" + v{k}", _ => $" - v{k}" };
            var model = Typed(
            [
                $"saturation = {Product([.. species])}",
                .. reactions.Select((reaction, k) => $"v{k} = k{k}*({Product(reaction.From)} - {Product(reaction.To)})"),
                .. species.Select(i => $"X{i}' = 0{string.Concat(reactions.Select((_, k) => Term(k, i)))}"),
            ]);
            var draws = Enumerable.Range(0, 25).Select(_ =>
            {
                var balance = species.Select(_ => random.Decades(-1.5, 1.5)).ToArray();
                var extents = reactions.Select(_ => random.Between(-0.24, 0.24) * balance.Min()).ToArray();
                double Start(int i) => balance[i] + extents.Select((extent, k) => extent * Gain(k, i)).Sum();
                return species.SelectMany(i => new[] { ($"e{i}", balance[i]), ($"X{i}", Start(i)) })
                    .Concat(reactions.Select((_, k) => ($"k{k}", random.Decades(-2, 2)))).ToDictionary();
            }).ToList();

            // A species that no reaction touches counts as a running total.
            var reacting = species.Where(i => reactions.Where((_, k) => Gain(k, i) != 0).Any()).ToList();
            return Trials.Run("equilibrium", model, draws).Points.Select(point =>
                point.Text("regime") == "stable"
                && reacting.TrueForAll(i => Math.Abs(point[$"X{i}_eq"] / point[$"e{i}"] - 1) < 1e-8)
                    ? null
                    : $"{model}{point}");
        }));

    [Fact]
    public void PlanarPolynomialsHaveAllTheirRoots() => Trials.Hold(output, 0.01, random =>
    {
        // In the skewed and bent coordinates u and v, each moves by itself between three roots.
        var model = Typed(
            "u = x - s*y", "v = y - q*u^2 - w*u", "du = -(u - a1)*(u - a2)*(u - a3)", "dv = -k*(v - b1)*(v - b2)*(v - b3)",
            "dy = dv + (2*q*u + w)*du", "x' = du + s*dy", "y' = dy");
        IEnumerable<(string, double)> Roots(string name) =>
            Enumerable.Range(1, 3).Select(k => ($"{name}{k}", 1.5 * (k - 2) + random.Between(-0.6, 0.6)));
        var draws = Enumerable.Range(0, 60).Select(_ => Roots("a").Concat(Roots("b")).Concat(
        [
            ("s", random.Between(-1, 1)), ("w", random.Between(-1, 1)), ("q", random.Between(-0.2, 0.2)),
            ("k", random.Decades(-1, 1)),
            ("x", random.Between(-2, 2)), ("y", random.Between(-2, 2)),
        ]).ToDictionary());
        return Trials.Run("equilibrium", model, draws).Points
            .Select(point => point["stable_count"] == 4 ? null : point.ToString());
    });

    private static (int Face, bool IsFeasible, int Unstable, Vector<double> State) OnFace(Matrix<double> a, int face)
    {
        bool Has(int i) => (face >> i & 1) != 0;
        var x = a.MapIndexed((i, j, entry) => Has(i) && Has(j) ? entry : i == j ? 1 : 0, Zeros.Include)
            .Solve(Vector<double>.Build.Dense(a.RowCount, i => Has(i) ? 1 : 0));
        var jacobian = Matrix<double>.Build.DenseOfDiagonalVector(1 - a * x) - a.MapIndexed((i, _, entry) => x[i] * entry);
        return (face, x.All(density => density >= 0), jacobian.Evd().EigenValues.Count(value => value.Real > 0), x);
    }

    /// <summary>Whether an orbit from beside an equilibrium keeps its species, by the midpoint rule in logarithms.</summary>
    private static bool Persists(Matrix<double> a, Vector<double> state)
    {
        var x = state.MapIndexed((i, density) => density * (1 + 0.01 * Math.Sin(i + 1)));
        Vector<double> Moved(Vector<double> at, double step) => x.PointwiseMultiply((step * (1 - a * at)).PointwiseExp());
        for (var step = 0; step < 50_000; step++)
        {
            x = Moved(Moved(x, 0.05), 0.1);
        }

        return x.Zip(state).All(pair => pair.First >= 1e-60 * pair.Second);
    }
}
