using MathNet.Numerics.LinearAlgebra;
using SweepEngine.Tests.Analyses;
using static SweepEngine.Tests.Analyses.Models;

namespace SweepEngine.Tests.Properties;

/// <summary>Random models from families whose equilibria are known without a search.</summary>
public class KnownAnswerTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(4, 0.0)]
    [InlineData(5, -0.6)]
    public void LotkaVolterraWebsHaveTheEquilibriaOfTheirFaces(int size, double weakest) =>
        Trials.Hold(output, 0.001, random => LotkaVolterraTrials(random, size, weakest));

    [Fact]
    public void ReactionNetworksReachDetailedBalanceWithTheTotalsOfTheirStart() =>
        Trials.Hold(output, 0.001, random => Enumerable.Range(0, 4).SelectMany(_ => ReactionNetworkTrials(random)));

    /// <summary>
    /// The coordinates u and v cover the plane once, since y = v + q u^2 + w u and x = u + s y. Each moves by itself
    /// between three roots, of which the outer two attract, so exactly four of the nine equilibria are stable.
    /// </summary>
    [Fact]
    public void PlanarPolynomialsHaveAllTheirRoots() => Trials.Hold(output, 0.001, random =>
    {
        var model = Typed(
            "u = x - s*y", "v = y - q*u^2 - w*u",
            "du = -(u - a1)*(u - a2)*(u - a3)", "dv = -k*(v - b1)*(v - b2)*(v - b3)",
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

    private static IEnumerable<string?> LotkaVolterraTrials(Random random, int size, double weakest)
    {
        var species = Enumerable.Range(0, size).ToList();
        string Losses(int i) => string.Concat(species.Select(j => $" - a{i}{j}*N{j}"));
        var model = Typed(species.Select(i => $"N{i}' = N{i}*(1{Losses(i)})"));

        // Where one species gains from another, that one loses more, so that no web grows without bound.
        double Interaction(int i, int j) => i == j ? 1 : random.Between(i > j ? weakest : 0, 2);
        var webs = Enumerable.Range(0, 150).Select(_ =>
        {
            var a = Matrix<double>.Build.Dense(size, size, Interaction);
            return a.MapIndexed((i, j, entry) => i < j ? Math.Max(entry, -a[j, i]) : entry);
        }).ToList();
        var draws = webs.Select(a => a.EnumerateIndexed()
            .Select(entry => ($"a{entry.Item1}{entry.Item2}", entry.Item3))
            .Concat(species.Select(i => ($"N{i}", random.Decades(-2, 0))))
            .ToDictionary());
        var run = Trials.Run("equilibrium", model, draws, "equilibrium.keep = 'all'");

        var kept = run["equilibria"].ToLookup(row => row.Point);
        return run.Points.Zip(webs, (point, a) =>
        {
            var exact = Enumerable.Range(0, 1 << size).Select(face => OnFace(a, face)).ToList();
            exact.RemoveAll(one => !one.IsFeasible);
            var found = kept[point.Point].Select(row => ((int)row["present"], (int)row["unstable_count"])).Order();
            var state = Vector<double>.Build.Dense(size, i => point[$"N{i}_eq"]);
            var isRight = found.SequenceEqual(exact.Select(one => (one.Face, one.Unstable)))
                && point["stable_count"] == exact.Count(one => one.Unstable == 0)
                && (state - exact.Single(one => one.Face == point["present"]).State).InfinityNorm() < 1e-9
                && (point.Text("regime") == "stable" || point["stable_count"] == 0 || Persists(a, state));
            return isRight ? null : point.ToString();
        });
    }

    /// <summary>
    /// Each reaction turns one or two molecules into one or two others and back, at rates that balance at a chosen
    /// state.
    /// </summary>
    private static IEnumerable<string?> ReactionNetworkTrials(Random random)
    {
        const int Size = 5;
        var species = Enumerable.Range(0, Size).ToList();
        var reactions = Enumerable.Range(0, random.Next(2, 5)).Select(_ =>
        {
            var shuffled = species.OrderBy(_ => random.Next()).ToArray();
            var reactants = random.Next(1, 3);
            return (From: shuffled[..reactants], To: shuffled[reactants..(reactants + random.Next(1, 3))]);
        }).ToList();
        static string Product(int[] side) => string.Join('*', side.Select(i => $"(X{i}/e{i})"));
        int Gain(int k, int i) => reactions[k].To.Count(i.Equals) - reactions[k].From.Count(i.Equals);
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
                .Concat(reactions.Select((_, k) => ($"k{k}", random.Decades(-2, 2))))
                .ToDictionary();
        }).ToList();

        // A species that no reaction touches counts as a running total.
        var reacting = species.Where(i => reactions.Where((_, k) => Gain(k, i) != 0).Any()).ToList();
        bool IsBalanced(ComputedRow point) => point.Text("regime") == "stable"
            && reacting.TrueForAll(i => Math.Abs(point[$"X{i}_eq"] / point[$"e{i}"] - 1) < 1e-8);
        return Trials.Run("equilibrium", model, draws).Points
            .Select(point => IsBalanced(point) ? null : $"{model}{point}");
    }

    private static FaceSolution OnFace(Matrix<double> a, int face)
    {
        bool Has(int i) => (face >> i & 1) != 0;
        var x = a.MapIndexed((i, j, entry) => Has(i) && Has(j) ? entry : i == j ? 1 : 0, Zeros.Include)
            .Solve(Vector<double>.Build.Dense(a.RowCount, i => Has(i) ? 1 : 0));
        var growth = Matrix<double>.Build.DenseOfDiagonalVector(1 - a * x);
        var jacobian = growth - a.MapIndexed((i, _, entry) => x[i] * entry);
        var unstable = jacobian.Evd().EigenValues.Count(value => value.Real > 0);
        return new FaceSolution(face, x.All(density => density >= 0), unstable, x);
    }

    /// <summary>
    /// Whether an orbit from beside an equilibrium keeps its species, by the midpoint rule in logarithms.
    /// </summary>
    private static bool Persists(Matrix<double> a, Vector<double> state)
    {
        var x = state.MapIndexed((i, density) => density * (1 + 0.01 * Math.Sin(i + 1)));
        Vector<double> Moved(Vector<double> at, double step) =>
            x.PointwiseMultiply((step * (1 - a * at)).PointwiseExp());
        for (var step = 0; step < 50_000; step++)
        {
            x = Moved(Moved(x, 0.05), 0.1);
        }

        return x.Zip(state).All(pair => pair.First >= 1e-60 * pair.Second);
    }

    private sealed record FaceSolution(int Face, bool IsFeasible, int Unstable, Vector<double> State);
}
