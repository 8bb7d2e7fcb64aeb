using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Profiling;

/// <summary>
/// The floating-point operations of a pass as a device runs it, with its elementary functions expanded. Columns hold
/// doubles, so a pass in single precision converts whatever it reads or writes, and each conversion counts as double.
/// </summary>
/// <param name="PerRow">To start a row and to finish it.</param>
/// <param name="PerStep">To take one step and to test whether it was the last.</param>
internal sealed record PassCost(OperationCount PerRow, OperationCount PerStep)
{
    public static PassCost Of(Pass pass)
    {
        var program = new PassProgram(pass, Target.Portable);
        var perRow = Operations(program.Start) + Operations(program.Finish);
        var perStep = Operations([.. program.Step, program.Done.Node]);
        if (!pass.Precision.IsSingle)
        {
            return new PassCost(new OperationCount(0, perRow), new OperationCount(0, perStep));
        }

        int Reads(Sym[] roots) => Graph.Order(roots).Intersect(pass.Inputs).Count();
        var columnConversions = Reads(program.Start) + Reads(program.Finish) + pass.Outputs.Length;

        // A slot that does not fit in a register is loaded on every step, and stored again unless it is invariant.
        var inMemory = ColdSlots.Of(program);
        var slotConversions = inMemory.Count + program.Slots[..program.Step.Length].Count(inMemory.Contains);
        return new PassCost(
            new OperationCount(perRow, columnConversions), new OperationCount(perStep, slotConversions));
    }

    private static int Operations(Sym[] roots) => Graph.Order(roots).Count(node => IsArithmetic(node.Op));

    /// <summary>
    /// A fused multiply-add, a division and a comparison each count once. A sign or an absolute value is a modifier of
    /// the next instruction's operand, and selections and bit operations run on the integer units in either precision.
    /// </summary>
    private static bool IsArithmetic(Op op) =>
        op is Op.Add or Op.Subtract or Op.Multiply or Op.Divide or Op.MultiplyAdd or Op.Sqrt or Op.Floor
            or Op.Min or Op.Max or Op.Less or Op.LessOrEqual or Op.Equal;
}
