using SweepEngine.Equations;
using SweepEngine.Kernels.Integration;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>What a model's events, or the generations of a map, can do to its states that no rate does.</summary>
internal sealed class Jumps(StudyDefinition study, ModelProbe probe)
{
    /// <summary>
    /// How many orbits of a map are tried, and for how long. One that escapes does so well within that.
    /// </summary>
    private const int Orbits = 48, Generations = 64;

    /// <summary>The starts of those orbits take so many even values from the range of each state's.</summary>
    private const int StartsPerState = 5;

    /// <summary>An orbit that has grown to this size is running off to infinity.</summary>
    private const double Escaped = 1e12;

    /// <summary>Fast enough that no two samples see the jumps in like shares.</summary>
    private const double MixingFrequency = 1e3;

    private readonly Model model = study.Model;
    private bool[]? turnsNegative;

    /// <summary>The formulas by which the events read the states.</summary>
    public IEnumerable<Sym> Watched =>
        model.Events.SelectMany(one => one.After.Select(ReadBy).Append((one.When ?? false).Node));

    /// <summary>Whether any event changes a state.</summary>
    public bool Moves(int state) => model.Events.Any(one => one.After[state] != model.States[state]);

    /// <summary>
    /// Rates with the jumps added in shares that change with time, each event's at a frequency of its own. They
    /// conserve only the sums that the rates and every event do.
    /// </summary>
    public Sym[] AddedTo(Sym[] rates, bool[] isHeld)
    {
        Sym Mixed(int state, Sym after, int number) => isHeld[state] || after == model.States[state]
            ? Sym.Zero
            : (after - model.States[state]) * SymMath.Cos(MixingFrequency * Math.Sqrt(number + 2) * model.Time);
        Sym AllMixed(int state) => SymMath.Sum(model.Events.Select((one, e) => Mixed(state, one.After[state], e)));
        return [.. rates.Select((rate, state) => rate + AllMixed(state))];
    }

    public bool CanTurnNegative(int state, bool[] isSpecies)
    {
        bool MayBeNegative(Sym after) => Bounds(Graph.Order([after]), isSpecies)[after].Low < 0;
        bool IsEverNegative(Sym after) => probe.Sampled(after).Values(isSpecies).Any(value => value < 0);

        if (model.Events.Any(one => MayBeNegative(one.After[state]) && IsEverNegative(one.After[state])))
        {
            return true;
        }

        if (model.Next is null || !MayBeNegative(model.Next[state]))
        {
            return false;
        }

        turnsNegative ??= FollowOrbits(isSpecies);
        return turnsNegative[state];
    }

    /// <summary>False only where every jump is proved to multiply the state by a positive number.</summary>
    public bool CanReachZero(int state, bool[] isSpecies)
    {
        bool KeepsSign(Sym[] after) =>
            GrowthFactor.Of(after[state], model.States[state]) is { } factor && IsPositive(factor, isSpecies);
        return !model.Events.Select(one => one.After).Append(model.Next ?? model.States).All(KeepsSign);
    }

    /// <summary>
    /// What an event reads to give a state its new value. One that only adds to the state does not read it, so that a
    /// catch which is added up stays a running total.
    /// </summary>
    private Sym ReadBy(Sym after, int state)
    {
        var before = model.States[state];
        var onlyAdds = Derivative.Of([after], before)[0].Is(1);
        return onlyAdds ? Graph.Substitute([after], [before], [Sym.Zero])[0] : after + before;
    }

    private Dictionary<Sym, Interval> Bounds(List<Sym> order, bool[] isSpecies) =>
        Interval.Evaluate(order, probe.Bounds(order, isSpecies));

    private bool IsPositive(Sym factor, bool[] isSpecies)
    {
        var order = Graph.Order([factor]);
        var bounds = Bounds(order, isSpecies);
        HashSet<Sym> positive = [];
        bool IsProved(Sym node) => bounds[node].Low > 0 || node.Op switch
        {
            Op.Exp => true,
            Op.Multiply or Op.Divide or Op.Min => node.Operands.All(positive.Contains),
            Op.Add => node.Operands.Any(positive.Contains) && node.Operands.All(term => bounds[term].Low >= 0),
            Op.Pow or Op.Sqrt => positive.Contains(node.Operands[0]),
            Op.Select => node.Operands.Skip(1).All(positive.Contains),
            _ => false,
        };

        foreach (var node in order.Where(IsProved))
        {
            positive.Add(node);
        }

        return positive.Contains(factor);
    }

    /// <summary>
    /// The logistic map turns a large density negative, but such an orbit escapes, and the others describe a species.
    /// So a state of a map can be negative only if some orbit from the study's starts lives on there.
    /// </summary>
    private bool[] FollowOrbits(bool[] isSpecies)
    {
        var size = isSpecies.Length;
        var found = new bool[size];
        Interval[] starts = [.. Enumerable.Range(0, size).Select(study.BoundsOfStart)];
        var next = new Interpreter(probe.Variables, model.Next!);
        foreach (var (number, sample) in probe.Sample(isSpecies).Take(Orbits).Index())
        {
            var wasNegative = new bool[size];
            for (var i = 0; i < size; i++)
            {
                var start = starts[i];
                var share = (number + i) % StartsPerState / (StartsPerState - 1.0);
                sample[i] = start.Low + (start.High - start.Low) * share;
            }

            for (var generation = 0; generation < Generations; generation++)
            {
                sample[^1] = generation;
                next.Evaluate(sample).CopyTo(sample, 0);
                for (var i = 0; i < size; i++)
                {
                    // An orbit that turns negative late has not had the time to escape.
                    wasNegative[i] |= sample[i] < 0 && generation < Generations / 2;
                }
            }

            var livesOn = Array.TrueForAll(sample[..size], value => Math.Abs(value) < Escaped);
            found = [.. found.Zip(wasNegative, (before, now) => before || (now && livesOn))];
        }

        return found;
    }
}
