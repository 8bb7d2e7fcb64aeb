using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission.Vectors;

namespace SweepEngine.Kernels.Cpu;

/// <summary>New values for some slots of a frame, all computed from the old ones.</summary>
internal sealed class VectorStage
{
    private readonly string name;
    private readonly Sym[] slots = [];
    private readonly Sym[] assigned = [];

    /// <summary>Kept only for a stage that may be unrolled, as a large graph is a burden to the collector.</summary>
    private readonly Sym[]? values;

    public VectorStage(
        string name, VectorInstructions vectors, Sym[] slots, Sym[] assigned, Sym[] values, bool mayUnroll = false)
        : this(name, vectors, new Listing(slots, assigned, values, vectors.FoldsSigns))
    {
        this.slots = slots;
        this.assigned = assigned;
        this.values = mayUnroll ? values : null;
    }

    public VectorStage(string name, VectorInstructions vectors, Listing listing)
    {
        this.name = name;
        Vectors = vectors;
        Listing = listing;
        Cost = LoopCost.Of(listing);
    }

    public VectorInstructions Vectors { get; }

    public Listing Listing { get; }

    public LoopCost Cost { get; }

    public bool IsEmpty => Listing.Stores.Length == 0;

    /// <summary>Code that applies the stage so many times to so many vectors.</summary>
    public VectorCode Compile(int slotVectors, int together, int times)
    {
        using var timed = CompileClock.Start();
        var unrolled = values!;
        for (var i = 1; i < times; i++)
        {
            unrolled = Graph.Substitute(values!, assigned, unrolled);
        }

        var listing = times == 1 ? Listing : new Listing(slots, assigned, unrolled, Vectors.FoldsSigns);
        return VectorEmitter.Compile(name, Vectors, listing, slotVectors, together);
    }
}
