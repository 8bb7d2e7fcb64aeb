using SweepEngine.Equations;
using SweepEngine.Kernels.Integration;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>What a model's events, or the generations of a map, can do to its states that no rate does.</summary>
internal sealed class Jumps(StudyDefinition study, ModelProbe probe)
{
    /// <summary>How many orbits of a map are tried, and for how long.</summary>
    private const int Orbits = 48, Generations = 64;

    private const double Escaped = 1e12;

    private readonly Model model = study.Model;
    private bool[]? turnsNegative;

    /// <summary>
    /// What acts on the states besides the rates. An event that only adds to a state does not read it, so that a catch
    /// which is added up stays a running total.
    /// </summary>
    public IEnumerable<Sym> Watched => model.Events.SelectMany(one => one.After
        .Select((after, i) => Derivative.Of([after], model.States[i])[0].Is(1)
            ? Graph.Substitute([after], [model.States[i]], [Sym.Zero])[0]
            : after + model.States[i])
        .Append((one.When ?? false).Node));

    public bool Moves(int state) => model.Events.Any(one => one.After[state] != model.States[state]);

    /// <summary>Rates with the jumps added in shares that change with time, so that they conserve only what both do.</summary>
    public Sym[] AddedTo(Sym[] rates, bool[] isHeld) =>
    [
        .. rates.Select((rate, i) => rate + SymMath.Sum(model.Events.Select((one, e) =>
            isHeld[i] || one.After[i] == model.States[i]
            ? Sym.Zero
            : (one.After[i] - model.States[i]) * SymMath.Cos(1e3 * Math.Sqrt(e + 2) * model.Time)))),
    ];

    public bool CanTurnNegative(int state, bool[] isSpecies)
    {
        bool MayBeNegative(Sym after) => Interval.Evaluate(Graph.Order([after]), probe.Bounds(isSpecies))[after].Low < 0;
        bool IsEverNegative(Sym after) => new Interpreter(probe.Variables, [after]) is var interpreter
            && probe.Sample(isSpecies).Any(sample => interpreter.Evaluate(sample)[0] < 0);

        return model.Events.Any(one => MayBeNegative(one.After[state]) && IsEverNegative(one.After[state]))
            || (model.Next is { } next && MayBeNegative(next[state]) && (turnsNegative ??= FollowOrbits(isSpecies))[state]);
    }

    /// <summary>False only where every jump is proved to multiply the state by a positive number.</summary>
    public bool CanReachZero(int state, bool[] isSpecies) =>
        model.Events.Select(one => one.After).Append(model.Next ?? model.States).Select(after => after[state])
            .Any(after => GrowthFactor.Of(after, model.States[state]) is not { } factor || !IsPositive(factor, isSpecies));

    private bool IsPositive(Sym factor, bool[] isSpecies)
    {
        var order = Graph.Order([factor]);
        var bounds = Interval.Evaluate(order, probe.Bounds(isSpecies));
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
        var (size, found) = (isSpecies.Length, new bool[isSpecies.Length]);
        var next = new Interpreter(probe.Variables, model.Next!);
        foreach (var (number, sample) in probe.Sample(isSpecies).Take(Orbits).Index())
        {
            var wasNegative = new bool[size];
            for (var i = 0; i < size; i++)
            {
                var start = study.BoundsOfStart(i);
                sample[i] = start.Low + (start.High - start.Low) * ((number + i) % 5 / 4.0);
            }

            for (var generation = 0; generation < Generations; generation++)
            {
                sample[^1] = generation;
                next.Evaluate(sample).CopyTo(sample, 0);
                for (var i = 0; i < size; i++)
                {
                    wasNegative[i] |= sample[i] < 0 && generation < Generations / 2;
                }
            }

            var livesOn = Array.TrueForAll(sample[..size], value => Math.Abs(value) < Escaped);
            found = [.. found.Zip(wasNegative, (before, now) => before || (now && livesOn))];
        }

        return found;
    }
}
