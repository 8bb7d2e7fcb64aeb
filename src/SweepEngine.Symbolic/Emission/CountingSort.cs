namespace SweepEngine.Symbolic.Emission;

/// <summary>
/// A stable sort in linear time. Every run sorts its passes' operations, and LINQ would slow its start.
/// </summary>
internal static class CountingSort
{
    /// <param name="items">Indices into the keys.</param>
    /// <param name="keys">None is negative.</param>
    /// <param name="largestKey">No item's key is larger.</param>
    public static int[] ByKey(int[] items, int[] keys, int largestKey)
    {
        var starts = new int[largestKey + 2];
        foreach (var item in items)
        {
            starts[keys[item] + 1]++;
        }

        for (var key = 1; key < starts.Length; key++)
        {
            starts[key] += starts[key - 1];
        }

        var sorted = new int[items.Length];
        foreach (var item in items)
        {
            sorted[starts[keys[item]]++] = item;
        }

        return sorted;
    }
}
