using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>The solutions that are known at each station, so that no branch is followed twice.</summary>
internal sealed class Register(Slice slice)
{
    private readonly Dictionary<long, List<Solution>> known = [];

    /// <summary>Whether two solutions are one, to within a relative error.</summary>
    public static bool AreSame(Slice slice, Solution a, Solution b, double within = 1e-6)
    {
        var same = a.Face == b.Face && !(Math.Abs(a.Period - b.Period) > 10 * within * a.Period);
        for (var k = 0; same && k < a.Shares.Length; k++)
        {
            same = Math.Abs(a.Shares[k] - b.Shares[k]) <= within;
        }

        for (var i = 0; same && i < slice.Model.Size; i++)
        {
            var size = Math.Max(Math.Abs(a.Minimum[i]), Math.Abs(a.Maximum[i]))
                + (slice.Model.IsSpecies[i] ? 0 : slice.Typical[i]);
            same = !(Math.Abs(a.Mean[i] - b.Mean[i]) + Math.Abs(a.Maximum[i] - b.Maximum[i]) > 10 * within * size);
        }

        return same;
    }

    public IReadOnlyList<Solution> At(int range, double share) => known.GetValueOrDefault(Key(range, share)) ?? [];

    public Solution? Find(int range, Solution solution) =>
        At(range, solution.Shares[range]).FirstOrDefault(other => AreSame(slice, solution, other));

    public void Add(int range, Solution solution)
    {
        var key = Key(range, solution.Shares[range]);
        (known.TryGetValue(key, out var there) ? there : known[key] = []).Add(solution);
    }

    private static long Key(int range, double share) => 2 * BitConverter.DoubleToInt64Bits(share + 0.0) + range;
}
