using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Calls;

namespace SweepEngine.Kernels.Arrays;

/// <summary>
/// The memory of a pass with calls, and its stages as steps on that memory. After the pass's own slots come the arrays
/// of its calls, and the values that must outlast one. Every back end runs the same steps, and so gets the same bits.
/// </summary>
internal sealed class FramePlan
{
    private readonly Target target;
    private readonly Dictionary<Sym, int> places = [];
    private readonly Dictionary<Procedure, Body> bodies = [];

    /// <param name="slots">The variable that stands for each of the first slots.</param>
    /// <param name="target">What procedures are lowered for.</param>
    public FramePlan(Sym[] slots, Target target)
    {
        this.target = target;
        Array.ForEach(slots, slot => places[slot] = Slots++);
    }

    /// <summary>How many there are so far.</summary>
    public int Slots { get; private set; }

    /// <summary>The steps that give some slots new values, all computed from the old ones.</summary>
    public List<PlanStep> Stage(Sym[] assigned, Sym[] values) => new StageCutter(this, values).Cut(assigned);

    /// <summary>-1 for a node that is no slot.</summary>
    public int PlaceOf(Sym node) => places.GetValueOrDefault(node, -1);

    /// <summary>The first of so many new slots.</summary>
    public int Reserve(int count)
    {
        Slots = checked(Slots + count);
        return Slots - count;
    }

    /// <summary>A variable that stands for a slot.</summary>
    public Sym Name(int place)
    {
        var variable = Sym.Variable("slot");
        places[variable] = place;
        return variable;
    }

    /// <summary>The variables of so many new slots.</summary>
    public Sym[] NewSlots(int count)
    {
        var first = Reserve(count);
        return LoopVariables.Each(count, i => Name(first + i));
    }

    /// <summary>A procedure has one set of slots, which each of its calls uses in turn.</summary>
    public Body BodyOf(Procedure procedure)
    {
        if (!bodies.TryGetValue(procedure, out var body))
        {
            var arguments = NewSlots(procedure.Arguments.Length);
            var captured = NewSlots(procedure.Captured.Length);
            var results = NewSlots(procedure.Length);
            Sym[] variables = [.. arguments, .. captured];
            var values = Graph.Substitute(procedure.Results, procedure.Variables, variables);
            values = target.Precision.IsSingle ? values : DenseSums.Replace(values, arguments);
            var steps = Stage(results, PassProgram.Lowered(values, variables, target));
            bodies[procedure] = body = new Body(arguments, captured, results, steps);
        }

        return body;
    }

    internal sealed record Body(Sym[] Arguments, Sym[] Captured, Sym[] Results, List<PlanStep> Steps);
}
