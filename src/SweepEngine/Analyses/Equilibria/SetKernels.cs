using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Passes.LoopVariables;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Analyses.Equilibria;

/// <summary>
/// The columns of an <see cref="EquilibriumSet"/>, and the passes that compare, rank and count its members.
/// </summary>
internal sealed class SetKernels
{
    /// <summary>
    /// Solutions that agree to this share are one. Near a fold, Newton's method gets only half of a root's digits.
    /// </summary>
    private const double SameWithin = 1e-6;

    /// <summary>A species below this share of the largest state is known only as well as one of that size.</summary>
    private const double RareShare = 1e-7;

    /// <summary>Two singular equilibria meet at a bifurcation, so only more than this show a continuum.</summary>
    private const int MostIsolatedSingular = 2;

    private readonly int size;

    /// <summary>
    /// Sums over the uninvadable members after the first. A point with one member never needs them written.
    /// </summary>
    private readonly Field otherStable = Field.Zeroed(), otherIndex = Field.Zeroed(), otherSingular = Field.Zeroed();

    /// <summary>How many of those have fewer species than the first, and would govern if it were deserted.</summary>
    private readonly Field poorer = Field.Zeroed();

    /// <param name="kernels">The solver.</param>
    /// <param name="keepsInvadable">Whether equilibria that can be invaded are members too.</param>
    /// <param name="capacity">The most members that a search may add.</param>
    public SetKernels(EquilibriumKernels kernels, bool keepsInvadable, int capacity)
    {
        Kernels = kernels;
        KeepsInvadable = keepsInvadable;
        Capacity = capacity;
        size = kernels.Dynamics.Size;
        Member = [.. kernels.Description, IsDeserted];
        Other = Field.Zeroed(Member.Length);
        Compared = [.. Enumerable.Range(0, size), Array.IndexOf(Member, kernels.Spectrum.IsSingular)];
        Destination = Field.Zeroed(size);
        Tallies = [otherStable, otherIndex, otherSingular, poorer];
        Compare = kernels.AtStart("compare", WriteIsNew);
        Rank = kernels.AtStart("rank", KeepBetterFirst);
    }

    public EquilibriumKernels Kernels { get; }

    public bool KeepsInvadable { get; }

    public int Capacity { get; }

    /// <summary>A point's first member, which after ranking is the one that governs it.</summary>
    public Field[] Member { get; }

    /// <summary>Stands for any later member during a pass.</summary>
    public Field[] Other { get; }

    /// <summary>How many members a point has.</summary>
    public Field Count { get; } = Field.Zeroed();

    /// <summary>1 for an unstable member whose neighbours leave it for good.</summary>
    public Field IsDeserted { get; } = Field.Zeroed();

    /// <summary>Where the start leads, at points where nothing else can tell which equilibrium is meant.</summary>
    public Field[] Destination { get; }

    public Field HasDestination { get; } = Field.Zeroed();

    /// <summary>1 for a solution that differs from the member that it was compared with.</summary>
    public Field IsNew { get; } = new();

    /// <summary>
    /// 1 for a new solution that has the species of a singular member, and so may lie on one continuum with it.
    /// </summary>
    public Field IsBesideSingular { get; } = new();

    /// <summary>1 for a point at which such a solution was singular too, and could not be invaded.</summary>
    public Field HasContinuum { get; } = Field.Zeroed();

    /// <summary>The sums that <see cref="Rank"/> adds to.</summary>
    public Field[] Tallies { get; }

    /// <summary>The places in a member of what <see cref="Compare"/> reads of the other.</summary>
    public int[] Compared { get; }

    /// <summary>Says whether the first member's state differs from the other's.</summary>
    public LazyPass Compare { get; }

    /// <summary>Puts the better of two members first, and adds the worse to the tallies.</summary>
    public LazyPass Rank { get; }

    public IEnumerable<Pass> Passes => [Compare.Pass, Rank.Pass];

    public Sym StableCount(SheetPassBuilder pass) => pass.Read(otherStable) + Own(pass, First(pass).Sign < 0);

    public Sym SingularCount(SheetPassBuilder pass) => pass.Read(otherSingular) + Own(pass, First(pass).IsSingular);

    /// <summary>
    /// Counts border saddles as -1 and other equilibria as 1. Over all the uninvadable equilibria of a bounded
    /// community this comes to 1 (Hofbauer's index theorem), so any other sum means that one is missing.
    /// </summary>
    public Sym IndexSum(SheetPassBuilder pass) =>
        pass.Read(otherIndex) + Own(pass, true) - 2 * Own(pass, First(pass).IsSaddle);

    /// <summary>Whether the first member can be reported.</summary>
    public Cond HasAnswer(SheetPassBuilder pass) => pass.Is(Count) & First(pass).IsCandidate;

    /// <summary>
    /// Whether a face has two singular equilibria, or there are more than the two that meet at a bifurcation.
    /// </summary>
    public Cond IsContinuum(SheetPassBuilder pass) =>
        pass.Is(HasContinuum) | SingularCount(pass) > MostIsolatedSingular;

    /// <summary>Whether the first member is unstable, and outranks another only by having more species.</summary>
    public Cond IsContested(SheetPassBuilder pass) =>
        pass.Is(poorer) & First(pass).Sign > 0 & !pass.Is(IsDeserted) & !pass.Is(HasDestination);

    /// <summary>
    /// Whether an equilibrium must be missing, unless orbits grow without bound. A state that can change sign may also
    /// run off below, as under a constant harvest, and then too small a sum means nothing.
    /// </summary>
    public Cond IsIncomplete(SheetPassBuilder pass)
    {
        var dynamics = Kernels.Dynamics;
        var isClosedBelow = Enumerable.Range(0, size).All(i => dynamics.IsSpecies[i] || dynamics.IsRunningTotal[i]);
        var isOdd = IndexSum(pass) > 1 | (IndexSum(pass) < 1 & isClosedBelow);
        return HasAnswer(pass) & Equal(SingularCount(pass), 0) & (isOdd | pass.Read(Count) >= Capacity);
    }

    private MemberValues First(SheetPassBuilder pass) => new(this, pass.Read);

    /// <summary>The column of <see cref="Other"/> that matches one of <see cref="Member"/>.</summary>
    private Field InOther(Field field) => Other[Array.IndexOf(Member, field)];

    /// <summary>What the first member adds to a count of the uninvadable members for which something holds.</summary>
    private Sym Own(SheetPassBuilder pass, Cond holds) =>
        (pass.Is(Count) & First(pass).IsUninvadable & holds).ToNumber();

    private void WriteIsNew(SheetPassBuilder pass, Sym[] start)
    {
        var isSpecies = Kernels.Dynamics.IsSpecies;
        var found = pass.Read(Member[..size]);
        var known = pass.Read(Other[..size]);
        var rare = RareShare * MaxAbs(known);
        Sym Floor(int i) => isSpecies[i] ? rare : Select(Equal(start[i], 0), 1, Abs(start[i]));
        Cond Differs(int i) => Abs(found[i] - known[i]) > SameWithin * (Abs(known[i]) + Floor(i));
        Cond IsInBothOrNeither(int i) => !isSpecies[i] | Equal(found[i], known[i]) | (found[i] > 0 & known[i] > 0);

        var isNew = Cond.Any(Each(size, Differs));
        var isOnSameFace = Cond.All(Each(size, IsInBothOrNeither));
        pass.Write(IsNew, isNew);
        pass.Write(IsBesideSingular, isNew & isOnSameFace & pass.Is(InOther(Kernels.Spectrum.IsSingular)));
    }

    private void KeepBetterFirst(SheetPassBuilder pass, Sym[] start)
    {
        var first = First(pass);
        var other = new MemberValues(this, field => pass.Read(InOther(field)));

        // Where the start's destination is known, nothing counts but the distance from it.
        var hasDestination = pass.Is(HasDestination);
        var anchor = Each(size, i => Select(hasDestination, pass.Read(Destination[i]), start[i]));
        Sym Distance(MemberValues member) => Sum(member.State.Zip(anchor, (x, from) => (x - from) * (x - from)));
        Sym Key(MemberValues member) =>
            Select(member.IsCandidate, Select(hasDestination, 0, member.RankingKey), double.MaxValue);

        var swaps = Key(other) < Key(first) | (Equal(Key(other), Key(first)) & Distance(other) < Distance(first));
        var ofFirst = pass.Read(Member);
        var ofOther = pass.Read(Other);
        pass.Write(Member, Each(Member.Length, i => Select(swaps, ofOther[i], ofFirst[i])));
        pass.Write(Other, Each(Member.Length, i => Select(swaps, ofFirst[i], ofOther[i])));
        TallyWorse(pass);
    }

    private void TallyWorse(SheetPassBuilder pass)
    {
        var better = new MemberValues(this, pass.Latest);
        var worse = new MemberValues(this, field => pass.Latest(InOther(field)));
        void Add(Field tally, Sym amount) =>
            pass.Write(tally, pass.Read(tally) + Select(worse.IsUninvadable, amount, 0));

        Add(otherStable, (worse.Sign < 0).ToNumber());
        Add(otherIndex, Select(worse.IsSaddle, -1, 1));
        Add(otherSingular, worse.IsSingular.ToNumber());
        Add(poorer, (!worse.IsSaddle & !worse.IsDeserted & worse.AbsentSpecies > better.AbsentSpecies).ToNumber());
    }

    /// <summary>One member as a pass sees it.</summary>
    private sealed class MemberValues(SetKernels set, Func<Field, Sym> read)
    {
        public Sym[] State => [.. set.Kernels.Fields.Solution.Select(read)];

        public Sym Sign => read(set.Kernels.Spectrum.Sign);

        public Cond IsSaddle => read(set.Kernels.Spectrum.IsSaddle) > 0;

        public Cond IsSingular => read(set.Kernels.Spectrum.IsSingular) > 0;

        public Cond IsDeserted => read(set.IsDeserted) > 0;

        public Cond IsUninvadable => set.KeepsInvadable ? Equal(read(set.Kernels.Fields.Unsettled), 0) : true;

        public Cond IsCandidate => IsUninvadable & IsFinite(read(set.Kernels.Spectrum.LeadingReal));

        public Sym AbsentSpecies =>
            Sum(State.Where((_, i) => set.Kernels.Dynamics.IsSpecies[i]).Select(x => Equal(x, 0).ToNumber()));

        /// <summary>
        /// Lower is better. Its digits, from the weightiest, say whether the member is a saddle, whether it is
        /// deserted, how many species it lacks, and whether it is stable, neutral or unstable.
        /// </summary>
        public Sym RankingKey =>
            ((2 * IsSaddle.ToNumber() + IsDeserted.ToNumber()) * (set.size + 1) + AbsentSpecies) * 3 + Sign + 1;
    }
}
