namespace SweepEngine.Continuation.Slices;

/// <summary>Sets of states, as numbers with a bit for each state.</summary>
internal static class StateSet
{
    public static bool Has(long set, int state) => (set >> state & 1) != 0;

    public static long Of(int[] states)
    {
        var set = 0L;
        foreach (var state in states)
        {
            set |= 1L << state;
        }

        return set;
    }

    /// <summary>Those of the first <paramref name="count"/> states that pass a test.</summary>
    public static long Where(int count, Func<int, bool> test)
    {
        var set = 0L;
        for (var state = 0; state < count; state++)
        {
            if (test(state))
            {
                set |= 1L << state;
            }
        }

        return set;
    }
}
