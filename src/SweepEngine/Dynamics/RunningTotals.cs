using SweepEngine.Equations;
using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>
/// Finds the states that only add something up, such as the cases of an epidemic or the catch of a fishery. The rest of
/// the model settles without them, and they have no long-run value of their own.
/// </summary>
internal static class RunningTotals
{
    /// <summary>The weights of a conserved sum have a length of 1, and one below this is taken for 0.</summary>
    private const double Rounding = 1e-9;

    /// <param name="model">The equations.</param>
    /// <param name="watched">Anything besides the rates that acts on the states.</param>
    /// <param name="isSpecies">For each state.</param>
    /// <param name="laws">Gives the weights of the sums that the model conserves.</param>
    public static bool[] Find(Model model, IEnumerable<Sym> watched, bool[] isSpecies, Func<double[][]> laws)
    {
        var reads = Array.ConvertAll(model.Rates, rate => Graph.Order([rate]).ToHashSet());
        var readElsewhere = Graph.Order(watched).ToHashSet();
        HashSet<int> idle = [];
        bool Feeds(int state)
        {
            var variable = model.States[state];
            var byOthers = reads.Where((_, other) => other != state && !idle.Contains(other));
            return readElsewhere.Contains(variable)
                || byOthers.Any(read => read.Contains(variable))
                || (reads[state].Contains(variable) && FeedsItself(model.Rates[state], variable));
        }

        // A total may feed another.
        int[] states = [.. Enumerable.Range(0, reads.Length)];
        while (Array.FindAll(states, state => !idle.Contains(state) && !Feeds(state)) is [_, ..] more)
        {
            idle.UnionWith(more);
        }

        if (idle.Count == 0 || idle.Count == states.Length)
        {
            return new bool[states.Length];
        }

        idle.ExceptWith(Bounded([.. idle.Order()], isSpecies, laws()));
        while (idle.RemoveWhere(Feeds) > 0)
        {
            // What feeds a state that is kept must be kept too.
        }

        return Array.ConvertAll(states, idle.Contains);
    }

    /// <summary>Names the running totals, for the user.</summary>
    public static IEnumerable<string> Notes(ModelDynamics dynamics)
    {
        var names = dynamics.Model.States.Where((_, i) => dynamics.IsRunningTotal[i]).Select(state => state.Name);
        if (names.Any())
        {
            yield return $"No rate depends on {string.Join(", ", names)}. Such a running total has no long-run value, "
                + "and is null. Observe its rate instead, or use `analysis = \"trajectory\"`.";
        }
    }

    /// <summary>
    /// A rate may name its state and not depend on it: that of a map's total is (total + gain) - total.
    /// </summary>
    private static bool FeedsItself(Sym rate, Sym state) => !Derivative.Of([rate], state)[0].IsZero
        || Graph.Dependents([rate], [state]).Any(node => node.IsCondition || node.Op == Op.Floor);

    /// <summary>
    /// The totals that a law holds within bounds, as a closed population does its recovered. Two that enter a law with
    /// opposite signs, such as births and deaths, can still grow together.
    /// </summary>
    private static IEnumerable<int> Bounded(int[] idle, bool[] isSpecies, double[][] laws)
    {
        var rows = Array.ConvertAll(laws, law => Array.ConvertAll(idle, state => law[state]));
        Reduce(rows, idle.Length);
        foreach (var weights in rows)
        {
            int[] terms = [.. Enumerable.Range(0, idle.Length).Where(term => Math.Abs(weights[term]) >= Rounding)];
            bool IsLikeFirst(int term) => isSpecies[idle[term]] && weights[term] * weights[terms[0]] > 0;
            if (terms.Length == 1 || terms.All(IsLikeFirst))
            {
                foreach (var term in terms)
                {
                    yield return idle[term];
                }
            }
        }
    }

    /// <summary>Gauss-Jordan elimination, which leaves each law with as few of the totals as it can have.</summary>
    private static void Reduce(double[][] rows, int columns)
    {
        var unused = rows.ToList();
        for (var column = 0; column < columns; column++)
        {
            if (unused.MaxBy(row => Math.Abs(row[column])) is not { } pivot || Math.Abs(pivot[column]) < Rounding)
            {
                continue;
            }

            unused.Remove(pivot);
            foreach (var row in rows.Where(row => row != pivot))
            {
                var factor = row[column] / pivot[column];
                for (var i = 0; i < row.Length; i++)
                {
                    row[i] -= factor * pivot[i];
                }
            }
        }
    }
}
