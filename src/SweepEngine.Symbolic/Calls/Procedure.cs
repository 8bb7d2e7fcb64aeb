using System.Collections.Concurrent;

namespace SweepEngine.Symbolic.Calls;

/// <summary>
/// A graph as a subroutine. A large model's rates are one, so they are traced and compiled once, however many stages
/// of a method call them. A call takes two arrays: the arguments, and the captured values, which are the parts of the
/// graph that no argument changes. Those are computed by the caller, who can hoist them out of its loop.
/// </summary>
internal sealed class Procedure : Subroutine
{
    /// <summary>The call that gives the slopes, for each choice of the variables that move.</summary>
    private readonly ConcurrentDictionary<string, Tangent> tangents = [];

    private Procedure(Sym[] arguments, Sym[] captured, Sym[] results)
    {
        Arguments = arguments;
        Captured = captured;
        Results = results;
    }

    /// <summary>The variables that stand for the first array's numbers.</summary>
    public Sym[] Arguments { get; }

    /// <summary>Those for the second's.</summary>
    public Sym[] Captured { get; }

    public Sym[] Variables => [.. Arguments, .. Captured];

    /// <summary>In terms of those variables alone.</summary>
    public Sym[] Results { get; }

    public override int Length => Results.Length;

    /// <summary>
    /// Some roots as a function of some variables. A root that depends on none of them is given as it is, so that
    /// callers still see which are constant.
    /// </summary>
    public static Func<Sym[], Sym[]> Of(Sym[] roots, Sym[] variables)
    {
        var walk = new Walk(roots);
        var moves = walk.Dependents(variables);
        int[] moving = [.. Enumerable.Range(0, roots.Length).Where(root => moves[walk.Roots[root]])];
        if (moving is [])
        {
            return _ => roots;
        }

        int[] used = [.. Enumerable.Range(0, variables.Length).Where(i => walk.PlaceOf(variables[i]) >= 0)];
        var hasVariable = walk.Dependents(walk.Nodes.ToArray().Where(node => node.Op == Op.Variable));
        var captured = Array.FindAll(
            walk.Unchanging(Array.ConvertAll(moving, root => walk.Roots[root]), moves),
            node => hasVariable[walk.PlaceOf(node)]);
        var arguments = Array.ConvertAll(used, _ => Sym.Variable("argument"));
        var standIns = Array.ConvertAll(captured, _ => Sym.Variable("captured"));
        var body = walk.Substitute([.. used.Select(i => variables[i]), .. captured], [.. arguments, .. standIns]);
        var procedure = new Procedure(arguments, standIns, Array.ConvertAll(moving, root => body[root]));
        var environment = SymArray.Pack(captured);
        return values =>
        {
            var call = procedure.Call(SymArray.Pack(used.Select(i => values[i])), environment);
            var elements = SymArray.Unpack(call, 0, moving.Length);
            Sym[] results = [.. roots];
            for (var i = 0; i < moving.Length; i++)
            {
                results[moving[i]] = elements[i];
            }

            return results;
        };
    }

    /// <summary>The roots with every procedure written out, which shows what each result depends on.</summary>
    public static Sym[] Inline(IReadOnlyList<Sym> roots)
    {
        Dictionary<Sym, Sym[]> bodies = [];
        return Graph.Rewrite(roots, (node, operands) =>
        {
            if (node.Payload is Procedure procedure)
            {
                Sym[] values = [.. procedure.Values(operands)];
                bodies[node] = Inline(Graph.Substitute(procedure.Results, procedure.Variables, values));
                return node;
            }

            return node.Op == Op.Element && bodies.TryGetValue(operands[0], out var body)
                ? body[(int)node.Value]
                : node.With(operands);
        });
    }

    public override Sym[] Slopes(Sym call, Sym[][] slopes)
    {
        Sym[] all = [.. slopes[0].Take(Arguments.Length), .. slopes[1].Take(Captured.Length)];
        var tangent = tangents.GetOrAdd(string.Concat(all.Select(slope => slope.IsZero ? '0' : '1')), Differentiate);
        return Graph.Substitute(
            tangent.Slopes,
            [.. Variables, .. tangent.Directions],
            [.. Values(call.Operands), .. all.Where(slope => !slope.IsZero)]);
    }

    private IEnumerable<Sym> Values(Sym[] arrays) =>
        SymArray.Numbers(arrays[0]).Concat(SymArray.Numbers(arrays[1]).Take(Captured.Length));

    /// <param name="isMoving">A 1 or a 0 for each variable.</param>
    private Tangent Differentiate(string isMoving)
    {
        Sym[] moving = [.. Variables.Where((_, i) => isMoving[i] == '1')];
        var directions = Array.ConvertAll(moving, _ => Sym.Variable("direction"));
        Sym[] arguments = [.. Arguments, .. directions[..isMoving.AsSpan(0, Arguments.Length).Count('1')]];
        return new Tangent(directions, Of(Derivative.Along(Results, moving, directions), arguments)(arguments));
    }

    private sealed record Tangent(Sym[] Directions, Sym[] Slopes);
}
