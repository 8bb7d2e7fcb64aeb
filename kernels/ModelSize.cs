using SweepEngine.Symbolic;

namespace SweepEngine.Kernels;

/// <summary>Tells the models whose rates are written out at each use from those whose rates are called.</summary>
internal static class ModelSize
{
    /// <summary>
    /// A method of twelve stages then comes to some 40,000 operations, which is about where compiling them takes half
    /// a second and fetching them limits their speed. Some 35 dense competitors have this many.
    /// </summary>
    private const int MostNodes = 4000;

    /// <summary>Up to the first of these a model is small whatever its formulas, and beyond the second large.</summary>
    private const int FewStates = 20, ManyStates = 256;

    public static bool IsLarge(Sym[] rates) =>
        rates.Length > ManyStates || (rates.Length > FewStates && new Walk(rates).Count > MostNodes);
}
