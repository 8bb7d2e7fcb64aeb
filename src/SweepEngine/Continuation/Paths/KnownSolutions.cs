using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>The solutions that are known at each output point, so that no branch is followed twice.</summary>
internal sealed class KnownSolutions(ParameterSlice slice)
{
    /// <summary>Two computations of a regular solution agree to this, even for a cycle on different meshes.</summary>
    private const double UsualTolerance = 1e-6;

    /// <summary>States and periods may differ by this many times more than parameters, which are held.</summary>
    private const double StateFactor = 10;

    private readonly Dictionary<long, List<Solution>> known = [];

    /// <summary>Whether two solutions are one. A period or a running total that is NaN makes no difference.</summary>
    public static bool AreSame(ParameterSlice slice, Solution a, Solution b, double tolerance = UsualTolerance)
    {
        if (a.Face != b.Face || Math.Abs(a.Period - b.Period) > StateFactor * tolerance * a.Period)
        {
            return false;
        }

        for (var k = 0; k < a.Parameters.Length; k++)
        {
            if (!(Math.Abs(a.Parameters[k] - b.Parameters[k]) <= tolerance))
            {
                return false;
            }
        }

        for (var i = 0; i < slice.Model.Size; i++)
        {
            // A state that is no species may pass through 0, where a relative error has no meaning.
            var floor = slice.Model.IsSpecies[i] ? 0 : slice.TypicalSizes[i];
            var size = Math.Max(Math.Abs(a.Minimum[i]), Math.Abs(a.Maximum[i])) + floor;
            var difference = Math.Abs(a.Mean[i] - b.Mean[i]) + Math.Abs(a.Maximum[i] - b.Maximum[i]);
            if (difference > StateFactor * tolerance * size)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Those at which a parameter has a value.</summary>
    public IReadOnlyList<Solution> At(int parameter, double value) =>
        known.GetValueOrDefault(Key(parameter, value)) ?? [];

    public Solution? Find(int parameter, Solution solution) =>
        At(parameter, solution.Parameters[parameter]).FirstOrDefault(other => AreSame(slice, solution, other));

    public void Add(int parameter, Solution solution)
    {
        var key = Key(parameter, solution.Parameters[parameter]);
        if (!known.TryGetValue(key, out var solutions))
        {
            solutions = [];
            known[key] = solutions;
        }

        solutions.Add(solution);
    }

    /// <summary>Adding 0 turns -0 into 0. A number as the key needs no dictionary code compiled at run time.</summary>
    private static long Key(int parameter, double value) => 2 * BitConverter.DoubleToInt64Bits(value + 0.0) + parameter;
}
