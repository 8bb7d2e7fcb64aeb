using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>
/// Bounds on every node under some formulas, which follow a change in the bounds of one variable. A change spreads only
/// as far as it alters anything, so trying each state of a model in turn takes time in proportion to its links.
/// </summary>
internal sealed class GraphBounds
{
    private readonly Walk walk;
    private readonly Interval[] bounds;

    /// <summary>The places that use each place are <c>users[firstUser[place]..firstUser[place + 1]]</c>.</summary>
    private readonly int[] firstUser, users;

    /// <summary>The places that a change has reached and that are not yet worked out again, lowest first.</summary>
    private readonly PriorityQueue<int, int> waiting = new();
    private readonly bool[] isWaiting;

    public GraphBounds(Walk walk, Func<Sym, Interval> ofVariable)
    {
        this.walk = walk;
        bounds = Evaluate(walk, ofVariable);
        isWaiting = new bool[walk.Count];

        // A counting sort of the uses by their operands.
        firstUser = new int[walk.Count + 1];
        for (var place = 0; place < walk.Count; place++)
        {
            foreach (var operand in walk.OperandsOf(place))
            {
                firstUser[operand]++;
            }
        }

        for (var place = 0; place < walk.Count; place++)
        {
            firstUser[place + 1] += firstUser[place];
        }

        users = new int[firstUser[^1]];
        for (var place = 0; place < walk.Count; place++)
        {
            foreach (var operand in walk.OperandsOf(place))
            {
                users[--firstUser[operand]] = place;
            }
        }
    }

    public Interval this[Sym node] => bounds[walk.PlaceOf(node)];

    /// <summary>The bounds at each place, for a single use.</summary>
    public static Interval[] Evaluate(Walk walk, Func<Sym, Interval> ofVariable)
    {
        var bounds = new Interval[walk.Count];
        for (var place = 0; place < bounds.Length; place++)
        {
            var node = walk[place];
            var bound = node.Op == Op.Variable ? ofVariable(node)
                : node.Operands.Length == 0 ? Interval.Point(node.Value)
                : Apply(walk, place, bounds);
            bounds[place] = bound.Low <= bound.High ? bound : Interval.Any;
        }

        return bounds;
    }

    /// <summary>Gives a variable other bounds, and with it all that depends on it.</summary>
    public void Set(Sym variable, Interval bound)
    {
        if (walk.PlaceOf(variable) is >= 0 and var first)
        {
            Change(first, bound);
        }

        while (waiting.TryDequeue(out var place, out _))
        {
            isWaiting[place] = false;
            Change(place, Apply(walk, place, bounds));
        }
    }

    private static Interval Apply(Walk walk, int place, Interval[] bounds)
    {
        var operands = walk.OperandsOf(place);
        var second = operands[Math.Min(1, operands.Length - 1)];
        return Interval.Of(walk[place], bounds[operands[0]], bounds[second], bounds[operands[^1]]);
    }

    private void Change(int place, Interval bound)
    {
        if (bound.Low == bounds[place].Low && bound.High == bounds[place].High)
        {
            return;
        }

        bounds[place] = bound;
        foreach (var user in users.AsSpan(firstUser[place]..firstUser[place + 1]))
        {
            if (!isWaiting[user])
            {
                isWaiting[user] = true;
                waiting.Enqueue(user, user);
            }
        }
    }
}
