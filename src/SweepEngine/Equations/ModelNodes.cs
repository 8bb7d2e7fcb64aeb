using System.Runtime.CompilerServices;
using SweepEngine.Symbolic;

namespace SweepEngine.Equations;

/// <summary>Keeps the list of a model's nodes. Many checks go through it, and making it is most of a check.</summary>
internal static class ModelNodes
{
    /// <summary>By the array of rates, since a copy of a model may have other ones.</summary>
    private static readonly ConditionalWeakTable<Sym[], Walk> Walks = [];

    /// <summary>The nodes under the rates.</summary>
    public static Walk RateNodes(this Model model) => Walks.GetValue(model.Rates, rates => new Walk(rates));
}
