using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Passes;

/// <summary>Treats several loop variables as a vector.</summary>
internal static class LoopVariables
{
    public static Sym[] Values(this LoopVariable[] variables) =>
        Array.ConvertAll(variables, variable => variable.Value);

    public static void SetWhen(this LoopVariable[] variables, Cond condition, IReadOnlyList<Sym> next)
    {
        for (var i = 0; i < variables.Length; i++)
        {
            variables[i].SetWhen(condition, next[i]);
        }
    }

    /// <summary>A vector made from its indices.</summary>
    public static T[] Each<T>(int count, Func<int, T> element)
    {
        var vector = new T[count];
        for (var i = 0; i < count; i++)
        {
            vector[i] = element(i);
        }

        return vector;
    }
}
