using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>
/// Searches every node of a lattice in full, and then follows each equilibrium from node to node as far as it goes, so that one
/// lucky start anywhere is enough. It is done once in a run, by the threads that first need it.
/// </summary>
internal sealed class LatticeSurvey
{
    private const int NodesAtOnce = 256;

    /// <summary>A new equilibrium is also tried this many nodes away, so that it crosses a long range in few rounds.</summary>
    private const int Leap = 8;
    private const int MostRounds = 200;

    private readonly FullSearch search;
    private readonly Lattice lattice;
    private readonly Likeness likeness;
    private readonly List<FoundEquilibrium>[] found;
    private readonly (Lock Lock, int[] Nodes)[] shares;
    private readonly Lock following = new();
    private volatile SeedTable? table;

    public LatticeSurvey(FullSearch search, Lattice lattice)
    {
        (this.search, this.lattice) = (search, lattice);
        likeness = new Likeness(search.Kernels.Community.IsSpecies, search.Kernels.Faces.CanVanish);
        found = new List<FoundEquilibrium>[lattice.Nodes];
        shares = [.. Enumerable.Range(0, found.Length).Chunk(NodesAtOnce).Select(nodes => (new Lock(), nodes))];
    }

    public SeedTable Seeds(IPassRunner runner)
    {
        if (table is not null)
        {
            return table;
        }

        // First the shares that nobody has taken; then any that another thread failed to finish.
        foreach (var timeout in (int[])[0, Timeout.Infinite])
        {
            // A card needs many nodes at once to be busy.
            var atOnce = Math.Max(1, runner.AmpleRows / (16 * NodesAtOnce));
            foreach (var taken in shares.Where(share => share.Lock.TryEnter(timeout)).Chunk(atOnce))
            {
                try
                {
                    Search([.. taken.SelectMany(share => share.Nodes).Where(node => found[node] is null)], runner);
                }
                finally
                {
                    Array.ForEach(taken, share => share.Lock.Exit());
                }
            }
        }

        lock (following)
        {
            return table ??= new SeedTable(lattice, Followed(runner), likeness, search.Kernels.Community.Size);
        }
    }

    private void Search(int[] nodes, IPassRunner runner)
    {
        if (nodes.Length > 0)
        {
            using var set = new EquilibriumSet(search.Sets, lattice.Batch(nodes), runner);
            search.Run(set, set.Sheet.All);
            foreach (var (node, equilibria) in nodes.Zip(set.Download()))
            {
                found[node] = equilibria;
            }
        }
    }

    /// <summary>Works on a copy, so that an interruption leaves nothing half done.</summary>
    private List<FoundEquilibrium>[] Followed(IPassRunner runner)
    {
        List<FoundEquilibrium>[] known = [.. found];
        int[] changed = [.. Enumerable.Range(0, known.Length)];
        for (var round = 0; round < MostRounds && changed.Length > 0; round++)
        {
            var offers = Offers(known, changed, round == 0 ? [-1, 1] : [-1, 1, -Leap, Leap]);
            int[] nodes = [.. offers.Keys];
            var lists = nodes.Chunk(16 * NodesAtOnce).SelectMany(some => Solve(some, offers, runner)).ToArray();
            changed = [.. nodes.Where((node, k) => lists[k].Count > known[node].Count)];
            foreach (var (node, list) in nodes.Zip(lists).Where(pair => pair.Second.Count > known[pair.First].Count))
            {
                known[node] = list;
            }
        }

        return known;
    }

    /// <summary>For each node that lacks the like of a neighbour's equilibrium: its own, and then those.</summary>
    private OrderedDictionary<int, List<FoundEquilibrium>> Offers(List<FoundEquilibrium>[] known, int[] givers, int[] distances)
    {
        OrderedDictionary<int, List<FoundEquilibrium>> offers = [];
        for (var axis = 0; axis < lattice.Axes.Length; axis++)
        {
            var (stride, length) = (lattice.Stride(axis), lattice.Axes[axis].Nodes);
            foreach (var giver in givers)
            {
                foreach (var distance in distances)
                {
                    if ((uint)(giver / stride % length + distance) < length)
                    {
                        Offer(known[giver], giver + distance * stride);
                    }
                }
            }
        }

        return offers;

        void Offer(List<FoundEquilibrium> equilibria, int taker)
        {
            foreach (var equilibrium in equilibria)
            {
                // Every start finds a new member of a continuum, so there would be no end to following those.
                if (!equilibrium.IsSingular && likeness.Among(known[taker], equilibrium) is null
                    && !known[taker].Exists(own => own.IsSingular))
                {
                    (offers.TryGetValue(taker, out var starts) ? starts : offers[taker] = [.. known[taker]]).Add(equilibrium);
                }
            }
        }
    }

    private List<FoundEquilibrium>[] Solve(int[] nodes, OrderedDictionary<int, List<FoundEquilibrium>> offers, IPassRunner runner)
    {
        var (kernels, starts) = (search.Kernels, nodes.SelectMany(node => offers[node]).ToArray());
        using var set = new EquilibriumSet(search.Sets, lattice.Batch(nodes), runner);
        using var trials = new Sheet(runner, starts.Length, set.Sheet.Point)
        {
            Parent = set.Sheet,
            Copies = nodes.Max(node => offers[node].Count),
        };
        trials.Upload(Sheet.Origin, [.. nodes.SelectMany((node, row) => Enumerable.Repeat<double>(row, offers[node].Count))]);
        Field[] taken = [.. set.Sheet.Point, .. kernels.Fields.Totals];
        trials.All.Gather(set.Sheet, Sheet.Origin, taken, taken);
        foreach (var (state, guess) in kernels.Fields.Guess.Index())
        {
            trials.Upload(guess, LoopVariables.Each(starts.Length, row => starts[row].State[state]));
        }

        kernels.Solver.Run(trials.All);
        set.TakeSolved(trials.All);
        set.Rank(set.Sheet.All);
        return set.Download();
    }
}
