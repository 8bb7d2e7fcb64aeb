using System.Reflection.Emit;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Continuation.Algebra;

/// <summary>
/// Expressions for one point at a time, as operations on an array of registers whose first ones are the variables.
/// They are interpreted until they prove busy, and then compiled; both ways give the same bits.
/// </summary>
internal sealed class Formulas
{
    /// <summary>Compiling an operation takes about as long as interpreting it this many times.</summary>
    private const int RunsBeforeCompiling = 3000;

    /// <summary>The JIT stops optimising methods that are much longer.</summary>
    private const int StepsInMethod = 400;

    private readonly Step[] steps;
    private readonly double[] constants;
    private Action<double[]>? compiled;
    private int runs;

    public Formulas(IReadOnlyList<Sym> variables, IReadOnlyList<Sym> expressions)
    {
        var roots = Interner.Share(expressions);
        var nodes = Graph.Order([.. variables, .. roots]);
        var places = new Dictionary<Sym, int>();
        nodes.ForEach(node => places.Add(node, places.Count));
        int Operand(Sym node, int number) => places[node.Operands[Math.Min(number, node.Operands.Length - 1)]];

        constants = [.. nodes.Select(node => node.Value)];
        steps = [.. nodes.Where(node => node.Operands.Length > 0)
            .Select(node => new Step(node.Op, places[node], Operand(node, 0), Operand(node, 1), Operand(node, 2)))];
        Results = Array.ConvertAll(roots, root => places[root]);
    }

    /// <summary>The register of each expression.</summary>
    public int[] Results { get; }

    public int Operations => steps.Length;

    public double[] NewRegisters() => [.. constants];

    /// <summary>Safe on several threads, each with its own <see cref="NewRegisters"/>.</summary>
    public void Run(double[] registers)
    {
        if (compiled is { } code)
        {
            code(registers);
            return;
        }

        foreach (var step in steps)
        {
            registers[step.Result] = Arithmetic.Apply(step.Op, registers[step.A], registers[step.B], registers[step.C]);
        }

        if (Interlocked.Increment(ref runs) == RunsBeforeCompiling)
        {
            compiled = (Action<double[]>?)Delegate.Combine([.. steps.Chunk(StepsInMethod).Select(Compile)]);
        }
    }

    private static Action<double[]> Compile(Step[] some)
    {
        var method = new DynamicMethod("formulas", null, [typeof(double[])], typeof(Formulas).Module, skipVisibility: true);
        var il = method.GetILGenerator();
        var first = il.DeclareLocal(typeof(double).MakeByRefType());
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldc_I4_0);
        il.Emit(OpCodes.Ldelema, typeof(double));
        il.Emit(OpCodes.Stloc, first);
        void Address(int register)
        {
            il.Emit(OpCodes.Ldloc, first);
            il.Emit(OpCodes.Ldc_I4, register * sizeof(double));
            il.Emit(OpCodes.Add);
        }

        foreach (var step in some)
        {
            Address(step.Result);
            var instruction = InstructionFor(step.Op);
            if (instruction is null)
            {
                il.Emit(OpCodes.Ldc_I4, (int)step.Op);
            }

            foreach (var operand in (int[])(instruction is null ? [step.A, step.B, step.C] : [step.A, step.B]))
            {
                Address(operand);
                il.Emit(OpCodes.Ldind_R8);
            }

            if (instruction is { } plain)
            {
                il.Emit(plain);
            }
            else
            {
                il.Emit(OpCodes.Call, typeof(Arithmetic).GetMethod(nameof(Arithmetic.Apply))!);
            }

            il.Emit(OpCodes.Stind_R8);
        }

        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Action<double[]>>();
    }

    private static OpCode? InstructionFor(Op op) => op switch
    {
        Op.Add => OpCodes.Add,
        Op.Subtract => OpCodes.Sub,
        Op.Multiply => OpCodes.Mul,
        Op.Divide => OpCodes.Div,
        _ => null,
    };

    private sealed record Step(Op Op, int Result, int A, int B, int C);
}
