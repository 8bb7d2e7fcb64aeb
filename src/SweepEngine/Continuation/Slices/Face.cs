using SweepEngine.Dynamics;

namespace SweepEngine.Continuation.Slices;

/// <summary>
/// The equations on one face of the non-negative orthant, that is, with some species absent. Each conserved sum gives
/// one state in terms of the rest, which leaves the <see cref="Free"/> ones. The arrays hold the values of the last
/// <see cref="Evaluate"/>.
/// </summary>
internal sealed class Face
{
    /// <summary>A smaller weight in a conserved sum is rounding that is left from eliminating the other sums.</summary>
    private const double LeastWeight = 1e-9;

    private readonly ModelDynamics model;
    private readonly bool[] isSpecies;
    private readonly List<Constraint> constraints = [];

    /// <param name="slice">The model.</param>
    /// <param name="members">See <see cref="Members"/>.</param>
    public Face(ParameterSlice slice, long members)
    {
        Slice = slice;
        Members = members;
        model = slice.Model;

        bool TakesPart(int state) => !model.IsRunningTotal[state] && !StateSet.Has(slice.LeftOut, state);
        int[] states = [.. Enumerable.Range(0, model.Size).Where(TakesPart)];
        var present = Array.FindAll(states, state => StateSet.Has(members, state));
        Absent = Array.FindAll(states, state => !StateSet.Has(members, state));
        foreach (var weights in slice.Functions.ConservedSums)
        {
            AddConstraint([.. weights], present);
        }

        Free = Array.FindAll(present, state => !constraints.Exists(constraint => constraint.State == state));
        isSpecies = Array.ConvertAll(Free, state => model.IsSpecies[state]);
        State = new double[model.Size];
        Growth = new double[Size];
        Jacobian = new double[Size * Size];
        ParameterSlopes = new double[Size * slice.Ranges.Length];
    }

    public ParameterSlice Slice { get; }

    /// <summary>The set of all states but the absent species.</summary>
    public long Members { get; }

    /// <summary>The states that are unknowns.</summary>
    public int[] Free { get; }

    /// <summary>The species that are absent, and could invade.</summary>
    public int[] Absent { get; }

    public int Size => Free.Length;

    /// <summary>Every state of the model.</summary>
    public double[] State { get; }

    /// <summary>For each free state, its per-capita rate if it has one, and otherwise its rate.</summary>
    public double[] Growth { get; }

    /// <summary>Of <see cref="Growth"/>, by rows.</summary>
    public double[] Jacobian { get; }

    /// <summary>The derivatives of <see cref="Growth"/> by the first parameter, and then by the second.</summary>
    public double[] ParameterSlopes { get; }

    /// <summary>The face on which a state lies.</summary>
    public static Face Of(ParameterSlice slice, double[] state) => new(slice, MembersOf(slice.Model, state));

    public static long MembersOf(ModelDynamics model, double[] state) =>
        StateSet.Where(model.Size, i => model.IsRunningTotal[i] || !model.IsSpecies[i] || state[i] != 0);

    public bool IsSpecies(int free) => isSpecies[free];

    public bool IsPerCapita(int free) => model.IsPerCapita[Free[free]];

    /// <summary>See <see cref="ParameterSlice.TypicalSizes"/>.</summary>
    public double TypicalSize(int free) => Slice.TypicalSizes[Free[free]];

    public double[] FreeValues(double[] state) => Array.ConvertAll(Free, i => state[i]);

    /// <summary>Sets <see cref="State"/>, and says whether every species of the face is above 0 there.</summary>
    public bool SetState(ReadOnlySpan<double> free)
    {
        var isInside = true;
        for (var i = 0; i < Free.Length; i++)
        {
            State[Free[i]] = free[i];
            isInside &= free[i] > 0 || !IsSpecies(i);
        }

        if (constraints.Count == 0)
        {
            return isInside;
        }

        // Each conserved sum keeps the value that it has in the initial state.
        var initial = Slice.InitialState.Run(State);
        foreach (var (state, weights) in constraints)
        {
            State[state] = 0;
            var remainder = 0.0;
            for (var i = 0; i < weights.Length; i++)
            {
                remainder += weights[i] * (initial[i] - State[i]);
            }

            State[state] = remainder;
            isInside &= remainder > 0 || !model.IsSpecies[state];
        }

        return isInside;
    }

    /// <summary>Turns a direction of the free states into one of all states, which keeps the conserved sums.</summary>
    public void Expand(ReadOnlySpan<double> direction, Span<double> whole)
    {
        whole[..model.Size].Clear();
        for (var i = 0; i < Free.Length; i++)
        {
            whole[Free[i]] = direction[i];
            foreach (var (state, weights) in constraints)
            {
                whole[state] -= weights[Free[i]] * direction[i];
            }
        }
    }

    /// <summary>Fills the arrays, at the state that was last set.</summary>
    public void Evaluate(double time = 0)
    {
        var values = Slice.Linearisation.Run(State, time);
        var n = State.Length;
        var size = Free.Length;
        var parameters = Slice.Ranges.Length;
        for (var i = 0; i < size; i++)
        {
            var row = n + Free[i] * n;
            Growth[i] = values[Free[i]];
            for (var j = 0; j < size; j++)
            {
                Jacobian[i * size + j] = values[row + Free[j]];
            }

            for (var k = 0; k < parameters; k++)
            {
                ParameterSlopes[k * size + i] = values[n * (n + 1 + k) + Free[i]];
            }
        }

        foreach (var constraint in constraints)
        {
            AddChainRuleTerms(constraint);
        }
    }

    /// <summary>At an equilibrium, the Jacobian of the free states' own rates, whose eigenvalues count.</summary>
    public double[] RateJacobian()
    {
        var matrix = new double[Jacobian.Length];
        for (var i = 0; i < Size; i++)
        {
            var factor = IsPerCapita(i) ? State[Free[i]] : 1;
            for (var j = 0; j < Size; j++)
            {
                matrix[i * Size + j] = Jacobian[i * Size + j] * factor;
            }
        }

        return matrix;
    }

    /// <summary>The derivative of one absent species' rate by the density of another, or by its own.</summary>
    public double InvaderSlope(int of, int by)
    {
        if (model.IsPerCapita[of])
        {
            return of == by ? Slice.Linearisation[of] : 0;
        }

        return GrowthSlope(of, by);
    }

    /// <summary>Whether the absent species stay absent here, as they do unless something flows into them.</summary>
    public bool IsInvariant() => Array.TrueForAll(Absent, i => model.IsPerCapita[i] || Slice.Linearisation[i] == 0);

    private double GrowthSlope(int of, int by) => Slice.Linearisation[model.Size * (of + 1) + by];

    /// <summary>An eliminated state moves with the free ones, and with a parameter that sets the sum's value.</summary>
    private void AddChainRuleTerms(Constraint constraint)
    {
        var n = State.Length;
        for (var i = 0; i < Size; i++)
        {
            var slope = GrowthSlope(Free[i], constraint.State);
            for (var j = 0; j < Size; j++)
            {
                Jacobian[i * Size + j] -= slope * constraint.Weights[Free[j]];
            }

            for (var k = 0; k < Slice.Ranges.Length; k++)
            {
                for (var j = 0; j < n; j++)
                {
                    var initialSlope = Slice.InitialState[n * (k + 1) + j];
                    ParameterSlopes[k * Size + i] += slope * constraint.Weights[j] * initialSlope;
                }
            }
        }
    }

    /// <summary>Adds a conserved sum by Gauss-Jordan elimination, unless it follows from those before.</summary>
    private void AddConstraint(double[] weights, int[] present)
    {
        static void Eliminate(double[] from, Constraint constraint)
        {
            var factor = from[constraint.State];
            for (var i = 0; i < from.Length; i++)
            {
                from[i] -= factor * constraint.Weights[i];
            }
        }

        constraints.ForEach(earlier => Eliminate(weights, earlier));

        // The eliminated state is known only to the last digit of the total. So a state without a per-capita rate is
        // preferred: something flows into it, which keeps it from becoming very rare.
        var state = present
            .Where(i => Math.Abs(weights[i]) > LeastWeight)
            .OrderBy(i => model.IsPerCapita[i])
            .FirstOrDefault(-1);
        if (state >= 0)
        {
            var added = new Constraint(state, Array.ConvertAll(weights, weight => weight / weights[state]));
            constraints.ForEach(earlier => Eliminate(earlier.Weights, added));
            constraints.Add(added);
        }
    }

    /// <summary>A conserved sum, and the state that it gives, whose weight is 1 in it and 0 in the others.</summary>
    private sealed record Constraint(int State, double[] Weights);
}
