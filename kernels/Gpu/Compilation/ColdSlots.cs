using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>
/// Chooses the slots of a step that is too wide for a thread's registers which are better left in memory: those that
/// only its beginning or end touches, such as what observers have noted. Each costs one cached load a step, and a store
/// if it changes. Left to the driver, values in the middle of the stages would be spilled instead.
/// </summary>
internal static class ColdSlots
{
    /// <summary>Of a thread's 255 registers, what addresses, constants and a division's temporaries leave.</summary>
    private const int BytesInRegisters = 4 * 176;

    public static HashSet<Sym> Of(PassProgram program)
    {
        var listing = new ScalarListing(program.Step);
        var uses = Uses(listing.Operations);
        var invariants = program.Slots[program.Step.Length..];

        // An invariant in a register is needed again by the next step, so it counts even after its last use.
        bool IsOnlyHeld(Sym slot, int place) => !uses.TryGetValue(slot, out var span)
            || place < span.First
            || (place >= span.Last && invariants.Contains(slot));
        var demand = listing.LiveCounts()
            .Select((live, place) => live + program.Slots.Count(slot => IsOnlyHeld(slot, place)))
            .ToArray();
        var greatest = demand.DefaultIfEmpty().Max();
        var excess = greatest - BytesInRegisters / program.Pass.Precision.Bytes;
        if (excess <= 0)
        {
            return [];
        }

        var peak = Array.IndexOf(demand, greatest);
        var inEndTest = Graph.Order([program.Done.Node]).ToHashSet();
        bool IsIdleAtPeak(Sym slot) => uses.TryGetValue(slot, out var span)
            && (span.First > peak || (span.Last < peak && invariants.Contains(slot)));

        // ILGPU may move a load past a store that does not depend on it. So a slot that changes may stay in memory only
        // if its new value is computed straight from its old one.
        var updatedInPlace = program.Slots.Zip(program.Step)
            .Where(pair => pair.Second.Operands.Contains(pair.First))
            .Select(pair => pair.First);
        var candidates = invariants.Concat(updatedInPlace).Where(slot => !inEndTest.Contains(slot));
        return [.. candidates.Where(IsIdleAtPeak).Take(excess)];
    }

    private static Dictionary<Sym, (int First, int Last)> Uses(List<Sym> order)
    {
        var uses = new Dictionary<Sym, (int First, int Last)>();
        foreach (var (place, node) in order.Index())
        {
            foreach (var variable in node.Operands.Where(operand => operand.Op == Op.Variable))
            {
                uses[variable] = (uses.TryGetValue(variable, out var span) ? span.First : place, place);
            }
        }

        return uses;
    }
}
