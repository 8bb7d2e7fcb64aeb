using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Calls;

namespace SweepEngine.Kernels.Arrays;

/// <summary>
/// Cuts a stage at its calls. Block k computes whatever call k needs that no earlier block has, and the last block
/// computes the rest. A number that a later block needs too is kept in a slot, while a condition is computed again.
/// </summary>
internal sealed class StageCutter
{
    private const int None = -1;

    private readonly FramePlan plan;
    private readonly Walk walk;
    private readonly List<int> calls = [];

    /// <summary>For each block, the places that it computes or reads, and those of them that it keeps.</summary>
    private readonly List<int>[] members;
    private readonly List<int>[] kept;

    /// <summary>For each place, the block that computes it. For a call, the block just before it.</summary>
    private readonly int[] blockOf;

    /// <summary>For each place, the last block that has met it.</summary>
    private readonly int[] metBy;

    /// <summary>For each place, the slot in which later blocks find it, if any do.</summary>
    private readonly Sym?[] homes;

    /// <summary>For each call, the last block that can read its result before another call overwrites it.</summary>
    private readonly int[] lastReader;

    private readonly Dictionary<Sym, int> resultPlaces = [];
    private readonly Sym[] rebuilt;

    public StageCutter(FramePlan plan, Sym[] values)
    {
        this.plan = plan;
        walk = new Walk(values);
        blockOf = new int[walk.Count];
        metBy = new int[walk.Count];
        Array.Fill(blockOf, None);
        Array.Fill(metBy, None);
        homes = new Sym?[walk.Count];
        rebuilt = new Sym[walk.Count];
        for (var place = 0; place < walk.Count; place++)
        {
            if (walk[place].Op == Op.Call)
            {
                blockOf[place] = calls.Count;
                calls.Add(place);
            }
        }

        members = [.. Enumerable.Range(0, calls.Count + 1).Select(_ => new List<int>())];
        kept = Array.ConvertAll(members, _ => new List<int>());
        lastReader = new int[calls.Count];
        for (var call = 0; call < calls.Count; call++)
        {
            var subroutine = walk[calls[call]].Payload;
            var next = calls.FindIndex(call + 1, other => walk[other].Payload == subroutine);
            lastReader[call] = subroutine is Procedure && next >= 0 ? next : calls.Count;
        }
    }

    public List<PlanStep> Cut(Sym[] assigned)
    {
        List<(Sym Slot, int Place)>[] stores = [.. members.Select(_ => new List<(Sym, int)>())];
        var after = new List<PlanStep>[members.Length];
        Dictionary<Procedure, Sym> environments = [];
        for (var call = 0; call < calls.Count; call++)
        {
            after[call] = Call(walk[calls[call]], stores[call], environments);
        }

        stores[^1].AddRange(assigned.Zip(walk.Roots));
        after[^1] = [];
        for (var block = 0; block < members.Length; block++)
        {
            Gather(block, stores[block].Select(store => store.Place));
        }

        List<PlanStep> steps = [];
        for (var block = 0; block < members.Length; block++)
        {
            stores[block].AddRange(kept[block].Select(place => (homes[place]!, place)));
            if (stores[block].Count > 0)
            {
                steps.Add(Build(block, stores[block]));
            }

            steps.AddRange(after[block]);
        }

        return steps;
    }

    /// <summary>The steps of a call. It adds what must be stored before them.</summary>
    /// <param name="call">The call.</param>
    /// <param name="stores">Those of the block before it.</param>
    /// <param name="environments">The captured values that each procedure holds by now.</param>
    private List<PlanStep> Call(Sym call, List<(Sym, int)> stores, Dictionary<Procedure, Sym> environments)
    {
        void Fill(Sym[] slots, List<Sym> numbers) => stores.AddRange(slots.Zip(numbers.Select(walk.PlaceOf)));
        if (call.Payload is Procedure procedure)
        {
            var body = plan.BodyOf(procedure);
            Fill(body.Arguments, SymArray.Numbers(call.Operands[0]));
            if (environments.GetValueOrDefault(procedure) != call.Operands[1])
            {
                Fill(body.Captured, SymArray.Numbers(environments[procedure] = call.Operands[1]));
            }

            resultPlaces[call] = plan.PlaceOf(body.Results[0]);
            return body.Steps;
        }

        int Lay(Sym array)
        {
            if (array.Op == Op.Call)
            {
                return resultPlaces[array];
            }

            var numbers = SymArray.Numbers(array);
            var first = plan.PlaceOf(numbers[0]);
            if (first != None && numbers.Index().All(one => plan.PlaceOf(one.Item) == first + one.Index))
            {
                return first;
            }

            var slots = plan.NewSlots(numbers.Count);
            Fill(slots, numbers);
            return plan.PlaceOf(slots[0]);
        }

        var routine = (LoopRoutine)call.Payload!;
        int[] operands = [.. call.Operands.Select(Lay), None, None];
        resultPlaces[call] = plan.Reserve(routine.Length);
        return [new RoutineCall(routine, new CallPlaces(operands[0], operands[1], operands[2], resultPlaces[call]))];
    }

    /// <summary>Lists what a block needs for some places, and has earlier blocks keep what it takes.</summary>
    private void Gather(int block, IEnumerable<int> wanted)
    {
        var pending = new Stack<int>(wanted);
        while (pending.TryPop(out var place))
        {
            if (metBy[place] == block)
            {
                continue;
            }

            metBy[place] = block;
            members[block].Add(place);
            var node = walk[place];
            if (node.Op == Op.Element)
            {
                var call = blockOf[walk.OperandsOf(place)[0]];
                if (block > lastReader[call] && homes[place] is null)
                {
                    blockOf[place] = call + 1;
                    members[call + 1].Add(place);
                    Keep(place);
                }
            }
            else if (blockOf[place] != None)
            {
                Keep(place);
            }
            else if (node.Operands.Length > 0)
            {
                blockOf[place] = node.IsCondition ? None : block;
                foreach (var operand in walk.OperandsOf(place))
                {
                    pending.Push(operand);
                }
            }
        }
    }

    private void Keep(int place)
    {
        if (homes[place] is null)
        {
            homes[place] = plan.Name(plan.Reserve(1));
            kept[blockOf[place]].Add(place);
        }
    }

    private Block Build(int block, List<(Sym Slot, int Place)> stores)
    {
        Sym[] assigned = [.. stores.Select(store => store.Slot)];
        List<Sym> slots = [.. assigned];
        members[block].Sort();
        var previous = None;
        foreach (var place in members[block])
        {
            if (place == previous)
            {
                continue;
            }

            previous = place;
            var node = walk[place];
            rebuilt[place] = node switch
            {
                _ when homes[place] is { } home && blockOf[place] < block => home,
                { Op: Op.Element } => plan.Name(resultPlaces[node.Operands[0]] + (int)node.Value),
                _ => node.With(walk.OperandsFrom(place, rebuilt)),
            };
            if (rebuilt[place].Op == Op.Variable)
            {
                slots.Add(rebuilt[place]);
            }
        }

        Sym[] distinct = [.. slots.Distinct()];
        Sym[] values = [.. stores.Select(store => rebuilt[store.Place])];
        return new Block(distinct, Array.ConvertAll(distinct, plan.PlaceOf), assigned, values);
    }
}
