using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>
/// Chooses the slots of a step that is too wide for a thread's registers which are better left in memory: those that only
/// its beginning or end touches, such as what observers have noted. Each costs one cached load a step, and a store if it
/// changes. Left to the driver, values in the middle of the stages would be spilled instead.
/// </summary>
internal static class ColdSlots
{
    /// <summary>Of a thread's 255 registers, what addresses, constants and a division's temporaries leave.</summary>
    private const int BytesInRegisters = 4 * 176;

    public static HashSet<Sym> Of(PassProgram program)
    {
        var order = new ScalarListing(program.Step);
        var (invariants, ending) = (program.Slots[program.Step.Length..], Graph.Order([program.Done.Node]).ToHashSet());

        // An invariant in a register is needed again by the next step, so it counts even after its last use.
        var (alive, uses) = (order.LiveCounts(), Uses(order.Operations));
        var excess = Enumerable.Range(0, alive.Length).Select(place => alive[place] + program.Slots.Count(slot =>
            !uses.TryGetValue(slot, out var span) || place < span.First
                || (place >= span.Last && invariants.Contains(slot)))).ToArray();
        var (peak, room) =
            (Array.IndexOf(excess, excess.DefaultIfEmpty().Max()), BytesInRegisters / program.Pass.Precision.Bytes);
        if (peak < 0 || excess[peak] <= room)
        {
            return [];
        }

        // ILGPU may move a load past a store that does not depend on it, so state must be of the kind that keeps its old value.
        var keepsOld =
            program.Slots.Zip(program.Step).Where(pair => pair.Second.Operands.Contains(pair.First)).Select(pair => pair.First);
        return
        [
            .. invariants.Concat(keepsOld)
                .Where(slot => !ending.Contains(slot) && uses.TryGetValue(slot, out var span)
                    && (span.First > peak || (span.Last < peak && invariants.Contains(slot))))
                .Take(excess[peak] - room),
        ];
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
