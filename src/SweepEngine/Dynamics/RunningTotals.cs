using SweepEngine.Equations;
using SweepEngine.Input;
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

    private const int NoReader = -1, ManyReaders = -2;

    /// <param name="model">The equations.</param>
    /// <param name="watched">Anything besides the rates that acts on the states.</param>
    /// <param name="isSpecies">For each state.</param>
    /// <param name="laws">Gives the weights of the sums that the model conserves.</param>
    public static bool[] Find(Model model, IEnumerable<Sym> watched, bool[] isSpecies, Func<double[][]> laws)
    {
        var walk = model.RateNodes();
        var readElsewhere = Graph.Order(watched).ToHashSet();
        HashSet<int> idle = [];
        int[] readers = [];
        bool Feeds(int state)
        {
            var variable = model.States[state];
            var place = walk.PlaceOf(variable);
            return readElsewhere.Contains(variable)
                || (place >= 0 && readers[place] != NoReader && readers[place] != state)
                || FeedsItself(model.Rates[state], variable);
        }

        int[] states = [.. Enumerable.Range(0, model.States.Length)];
        int[] Misplaced()
        {
            readers = Readers(walk, idle);
            return Array.FindAll(states, state => idle.Contains(state) == Feeds(state));
        }

        // A total may feed another.
        while (Misplaced().Where(state => !idle.Contains(state)).ToList() is [_, ..] more)
        {
            idle.UnionWith(more);
        }

        if (idle.Count == 0 || idle.Count == states.Length)
        {
            return new bool[states.Length];
        }

        idle.ExceptWith(Bounded([.. idle.Order()], isSpecies, laws()));
        while (idle.RemoveWhere(Misplaced().Contains) > 0)
        {
            // What feeds a state that is kept must be kept too.
        }

        return Array.ConvertAll(states, idle.Contains);
    }

    /// <summary>Names the running totals, for the user.</summary>
    public static IEnumerable<string> Notes(ModelDynamics dynamics)
    {
        var names = dynamics.Model.States.Where((_, i) => dynamics.IsRunningTotal[i]).Select(state => state.Name!);
        if (names.Any())
        {
            yield return $"No rate depends on {Spelling.List(names)}. Such a running total has no long-run value, "
                + "and is null. Observe its rate instead, or use `analysis = \"trajectory\"`.";
        }
    }

    /// <summary>For each place, the one state whose rate reads it, leaving the idle ones aside.</summary>
    private static int[] Readers(Walk rates, HashSet<int> idle)
    {
        int[] readers = [.. Enumerable.Repeat(NoReader, rates.Count)];
        void Add(int place, int reader) =>
            readers[place] = readers[place] == NoReader || readers[place] == reader ? reader : ManyReaders;
        foreach (var state in Enumerable.Range(0, rates.Roots.Length).Except(idle))
        {
            Add(rates.Roots[state], state);
        }

        for (var place = rates.Count - 1; place >= 0; place--)
        {
            foreach (var operand in readers[place] == NoReader ? [] : rates.OperandsOf(place))
            {
                Add(operand, readers[place]);
            }
        }

        return readers;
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
