using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Analyses.Equilibria.Seeding;

/// <summary>
/// Searches every node of a lattice in full, and then follows each equilibrium from node to node as far as it goes, so
/// that one lucky start anywhere is enough. It is done once in a run, by the threads that first need it.
/// </summary>
internal sealed class LatticeSurvey
{
    /// <summary>The most in a share, which one thread searches by itself.</summary>
    private const int NodesAtOnce = 256;

    /// <summary>
    /// A small lattice is cut finer, to give every core a share. It takes this many to fill the lanes.
    /// </summary>
    private const int FewestInShare = 16;

    /// <summary>
    /// About how many attempts a share puts on one sheet. A back end that has room for more takes several.
    /// </summary>
    private const int AttemptsPerShare = 16 * NodesAtOnce;

    /// <summary>
    /// A node that is offered its neighbours' equilibria needs only a few solves, so many go together.
    /// </summary>
    private const int OffersAtOnce = 16 * NodesAtOnce;

    /// <summary>
    /// A new equilibrium is also tried this many nodes away, so that it crosses a long range in few rounds.
    /// </summary>
    private const int Leap = 8;

    /// <summary>With leaps, so many rounds carry an equilibrium across the longest axis.</summary>
    private const int MostRounds = 200;

    /// <summary>A smaller lattice leaves too little behind to be worth a pause of the whole process.</summary>
    private const int FewestNodesToCollect = 1 << 14;

    private readonly FullSearch search;
    private readonly Lattice lattice;
    private readonly BranchMatcher matcher;
    private readonly List<FoundEquilibrium>[] found;

    /// <summary>One for each share of the nodes.</summary>
    private readonly Lock[] shares;
    private readonly int inShare;
    private readonly Lock following = new();
    private volatile SeedTable? table;

    public LatticeSurvey(FullSearch search, Lattice lattice)
    {
        this.search = search;
        this.lattice = lattice;
        matcher = new BranchMatcher(search.Kernels.Dynamics.IsSpecies, search.Kernels.Faces.CanVanish);
        found = new List<FoundEquilibrium>[lattice.Nodes];
        inShare = Math.Clamp((found.Length - 1) / Environment.ProcessorCount + 1, FewestInShare, NodesAtOnce);
        shares = LoopVariables.Each((found.Length + inShare - 1) / inShare, _ => new Lock());
    }

    public SeedTable Seeds(IPassRunner runner)
    {
        if (table is not null)
        {
            return table;
        }

        // First the shares that nobody has taken; then any that another thread failed to finish.
        SearchShares(runner, timeout: 0);
        SearchShares(runner, Timeout.Infinite);
        lock (following)
        {
            if (table is null)
            {
                table = MakeTable(runner);
                ReleaseNodes();
            }

            return table;
        }
    }

    private SeedTable MakeTable(IPassRunner runner) =>
        new(lattice, Followed(runner), matcher, search.Kernels.Dynamics.Size);

    /// <summary>
    /// The nodes' own equilibria take several times the room of the seeds, and the run's buffers would come on top.
    /// </summary>
    private void ReleaseNodes()
    {
        Array.Fill(found, []);
        if (found.Length >= FewestNodesToCollect)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    private void SearchShares(IPassRunner runner, int timeout)
    {
        // A card needs many nodes at once to be busy.
        var atOnce = Math.Max(1, search.AttemptsAtOnce(runner) / AttemptsPerShare);
        for (var share = 0; share < shares.Length;)
        {
            List<Lock> taken = [];
            List<int> nodes = [];
            for (; share < shares.Length && taken.Count < atOnce; share++)
            {
                if (shares[share].TryEnter(timeout))
                {
                    taken.Add(shares[share]);
                    var first = share * inShare;
                    nodes.AddRange(LoopVariables.Each(Math.Min(inShare, found.Length - first), node => first + node));
                }
            }

            try
            {
                Search([.. nodes.FindAll(node => found[node] is null)], runner);
            }
            finally
            {
                taken.ForEach(one => one.Exit());
            }
        }
    }

    private void Search(int[] nodes, IPassRunner runner)
    {
        if (nodes.Length > 0)
        {
            using var points = new Sheet(runner, nodes.Length, lattice.Batch(nodes).Columns);
            var set = new EquilibriumSet(search.Sets, points);
            search.Run(set, set.Sheet.All);
            var lists = set.Download();
            for (var row = 0; row < nodes.Length; row++)
            {
                found[nodes[row]] = lists[row];
            }
        }
    }

    /// <summary>
    /// Tries each equilibrium at the neighbouring nodes, as far as it exists. It works on a copy, so that an
    /// interruption leaves nothing half done.
    /// </summary>
    private List<FoundEquilibrium>[] Followed(IPassRunner runner)
    {
        List<FoundEquilibrium>[] known = [.. found];
        int[] changed = [.. Enumerable.Range(0, known.Length)];
        for (var round = 0; round < MostRounds && changed.Length > 0; round++)
        {
            var offers = Offers(known, changed, round == 0 ? [-1, 1] : [-1, 1, -Leap, Leap]);
            List<int> grown = [];
            for (var first = 0; first < offers.Count; first += OffersAtOnce)
            {
                var nodes = new int[Math.Min(OffersAtOnce, offers.Count - first)];
                var starts = new List<FoundEquilibrium>[nodes.Length];
                for (var row = 0; row < nodes.Length; row++)
                {
                    (nodes[row], starts[row]) = offers.GetAt(first + row);
                }

                var lists = Solve(nodes, starts, runner);
                for (var row = 0; row < nodes.Length; row++)
                {
                    if (lists[row].Count > known[nodes[row]].Count)
                    {
                        known[nodes[row]] = lists[row];
                        grown.Add(nodes[row]);
                    }
                }
            }

            changed = [.. grown];
        }

        return known;
    }

    /// <summary>For each node that lacks the like of a neighbour's equilibrium: its own, and then those.</summary>
    private OrderedDictionary<int, List<FoundEquilibrium>> Offers(
        List<FoundEquilibrium>[] known, int[] givers, int[] distances)
    {
        OrderedDictionary<int, List<FoundEquilibrium>> offers = [];
        for (var axis = 0; axis < lattice.Axes.Length; axis++)
        {
            var stride = lattice.Stride(axis);
            var length = lattice.Axes[axis].Nodes;
            foreach (var giver in givers)
            {
                foreach (var distance in distances)
                {
                    var position = giver / stride % length + distance;
                    if (position >= 0 && position < length)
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
                if (!equilibrium.IsSingular && matcher.Among(known[taker], equilibrium) is null
                    && !known[taker].Exists(own => own.IsSingular))
                {
                    if (!offers.TryGetValue(taker, out var starts))
                    {
                        offers[taker] = starts = [.. known[taker]];
                    }

                    starts.Add(equilibrium);
                }
            }
        }
    }

    /// <summary>The distinct equilibria that Newton's method reaches at each node from those offered to it.</summary>
    private List<FoundEquilibrium>[] Solve(int[] nodes, List<FoundEquilibrium>[] offers, IPassRunner runner)
    {
        var kernels = search.Kernels;
        var starts = offers.SelectMany(offer => offer).ToArray();
        var origins = new double[starts.Length];
        var most = 0;
        var first = 0;
        for (var row = 0; row < offers.Length; row++)
        {
            origins.AsSpan(first, offers[row].Count).Fill(row);
            first += offers[row].Count;
            most = Math.Max(most, offers[row].Count);
        }

        using var points = new Sheet(runner, nodes.Length, lattice.Batch(nodes).Columns);
        var set = new EquilibriumSet(search.Sets, points);
        using var trials = new Sheet(runner, starts.Length, set.Sheet.Point) { Parent = set.Sheet, Copies = most };
        trials.Upload(Sheet.Origin, origins);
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
