namespace SweepEngine.Continuation.Slices;

/// <summary>
/// The equations of a slice with some species absent. Each conserved sum gives one more state in terms of the rest, which
/// leaves the <see cref="Free"/> ones. Its arrays are those of the last <see cref="Evaluate"/>.
/// </summary>
internal sealed class Face
{
    private readonly ModelFunctions model;

    /// <summary>Each sum, scaled and combined so that its own state has the weight 1 in it and 0 in the others.</summary>
    private readonly List<Law> laws = [];

    public Face(Slice slice, long members)
    {
        (Slice, Members, model) = (slice, members, slice.Model);
        int[] all = [.. Enumerable.Range(0, model.Size).Where(i => !model.IsTally[i] && !Has(slice.LeftOut, i))];
        Absent = Array.FindAll(all, i => !Has(members, i));
        Array.ForEach(model.Laws, law => AddLaw([.. law], all.Except(Absent)));
        Free = Array.FindAll(all, i => Has(members, i) && !laws.Exists(law => law.State == i));
        (State, Growth) = (new double[model.Size], new double[Size]);
        (Jacobian, Drift) = (new double[Size * Size], new double[Size * slice.Ranges.Length]);
    }

    public Slice Slice { get; }

    public long Members { get; }

    public int[] Free { get; }

    public int[] Absent { get; }

    public int Size => Free.Length;

    /// <summary>Every state.</summary>
    public double[] State { get; }

    /// <summary>Of the free states; see <see cref="ModelFunctions.IsPerCapita"/>.</summary>
    public double[] Growth { get; }

    /// <summary>Of the growths, by rows.</summary>
    public double[] Jacobian { get; }

    /// <summary>The growths' slopes along the first range, and then along the second.</summary>
    public double[] Drift { get; }

    public static bool Has(long states, int state) => (states >> state & 1) != 0;

    public static Face Of(Slice slice, double[] state) => new(slice, MembersOf(slice.Model, state));

    public static long MembersOf(ModelFunctions model, double[] state) => Enumerable.Range(0, model.Size)
        .Where(i => model.IsTally[i] || !model.IsSpecies[i] || state[i] != 0).Sum(i => 1L << i);

    public bool IsSpecies(int free) => model.IsSpecies[Free[free]];

    public bool IsPerCapita(int free) => model.IsPerCapita[Free[free]];

    public double[] Pick(double[] state) => Array.ConvertAll(Free, i => state[i]);

    /// <summary>Sets <see cref="State"/>, and says whether every species of the face is above 0 there.</summary>
    public bool Place(ReadOnlySpan<double> free)
    {
        var isInside = true;
        for (var i = 0; i < Free.Length; i++)
        {
            State[Free[i]] = free[i];
            isInside &= free[i] > 0 || !IsSpecies(i);
        }

        var starts = laws.Count > 0 ? Slice.Starts.Run(State) : null;
        foreach (var (state, weights) in laws)
        {
            State[state] = 0;
            State[state] = weights.Select((weight, i) => weight * (starts![i] - State[i])).Sum();
            isInside &= State[state] > 0 || !model.IsSpecies[state];
        }

        return isInside;
    }

    /// <summary>A move of the free states as a move of all.</summary>
    public void Spread(ReadOnlySpan<double> move, Span<double> whole)
    {
        whole[..model.Size].Clear();
        for (var i = 0; i < Free.Length; i++)
        {
            whole[Free[i]] = move[i];
            foreach (var (state, weights) in laws)
            {
                whole[state] -= weights[Free[i]] * move[i];
            }
        }
    }

    /// <summary>Works out the arrays at the state that was last placed.</summary>
    public void Evaluate(double time = 0)
    {
        var (slopes, n, size, ranges) = (Slice.Slopes.Run(State, time), model.Size, Free.Length, Slice.Ranges.Length);
        for (var i = 0; i < size; i++)
        {
            var row = n + Free[i] * n;
            Growth[i] = slopes[Free[i]];
            for (var j = 0; j < size; j++)
            {
                Jacobian[i * size + j] = slopes[row + Free[j]];
            }

            for (var k = 0; k < ranges; k++)
            {
                Drift[k * size + i] = slopes[n * (n + 1 + k) + Free[i]];
            }
        }

        foreach (var law in laws)
        {
            AddSlopesThrough(law);
        }
    }

    /// <summary>The Jacobian of the free states' rates.</summary>
    public double[] RateJacobian()
    {
        var matrix = new double[Jacobian.Length];
        for (var i = 0; i < Size; i++)
        {
            for (var j = 0; j < Size; j++)
            {
                matrix[i * Size + j] = Jacobian[i * Size + j] * (IsPerCapita(i) ? State[Free[i]] : 1);
            }
        }

        return matrix;
    }

    /// <summary>The slope of one absent species' rate along another.</summary>
    public double Feeding(int taker, int giver) => !model.IsPerCapita[taker]
        ? Slice.Slopes[model.Size * (taker + 1) + giver]
        : taker == giver ? Slice.Slopes[taker] : 0;

    /// <summary>Whether the absent species stay so, as they do not once something flows into them.</summary>
    public bool IsClosed() => Array.TrueForAll(Absent, i => model.IsPerCapita[i] || Slice.Slopes[i] == 0);

    private void AddSlopesThrough(Law law)
    {
        var n = model.Size;
        for (var i = 0; i < Size; i++)
        {
            var slope = Slice.Slopes[n * (Free[i] + 1) + law.State];
            for (var j = 0; j < Size; j++)
            {
                Jacobian[i * Size + j] -= slope * law.Weights[Free[j]];
            }

            for (var k = 0; k < Slice.Ranges.Length; k++)
            {
                for (var j = 0; j < n; j++)
                {
                    Drift[k * Size + i] += slope * law.Weights[j] * Slice.Starts[n * (k + 1) + j];
                }
            }
        }
    }

    /// <summary>
    /// A state that cannot vanish is the best one to give up, since it is known only to the total's last digit.
    /// </summary>
    private void AddLaw(double[] weights, IEnumerable<int> present)
    {
        static void Remove(double[] from, Law law)
        {
            var factor = from[law.State];
            for (var i = 0; i < from.Length; i++)
            {
                from[i] -= factor * law.Weights[i];
            }
        }

        laws.ForEach(law => Remove(weights, law));
        var state = present.Where(i => Math.Abs(weights[i]) > 1e-9).OrderBy(i => model.IsPerCapita[i]).FirstOrDefault(-1);
        if (state >= 0)
        {
            var added = new Law(state, Array.ConvertAll(weights, weight => weight / weights[state]));
            laws.ForEach(law => Remove(law.Weights, added));
            laws.Add(added);
        }
    }

    private sealed record Law(int State, double[] Weights);
}
