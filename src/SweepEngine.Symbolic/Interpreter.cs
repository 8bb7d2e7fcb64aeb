using System.Reflection.Emit;

namespace SweepEngine.Symbolic;

/// <summary>
/// Evaluates a graph for one point at a time, on an array with a register for each node, the variables first. A graph
/// that proves busy is compiled, which gives the same bits. One instance serves any number of threads.
/// </summary>
internal sealed class Interpreter
{
    /// <summary>Compiling an operation takes about as long as interpreting it this many times.</summary>
    private const int RunsBeforeCompiling = 3000;

    /// <summary>The JIT stops optimising methods that are much longer.</summary>
    private const int InstructionsInMethod = 400;

    private readonly ScalarInstruction[] instructions;
    private readonly double[] constants;

    /// <summary>The constants have only the addresses of these.</summary>
    private readonly List<SharedArray> arrays = [];

    private readonly int variableCount;
    private readonly bool callsRoutines;
    private Action<double[]>? compiled;
    private int runs;

    /// <summary>The registers of the last evaluation. A large model's take longer to allocate than to fill.</summary>
    private double[]? spare;

    public Interpreter(IReadOnlyList<Sym> variables, IReadOnlyList<Sym> roots)
    {
        var walk = new Walk([.. variables, .. roots]);
        var listed = 0;
        variableCount = variables.Count;
        constants = new double[walk.Count];
        instructions = new ScalarInstruction[walk.Count];
        for (var register = 0; register < walk.Count; register++)
        {
            var node = walk[register];
            if (node.Op == Op.Variable && register >= variableCount)
            {
                throw new ArgumentException($"The variable {node} has no value.", nameof(variables));
            }

            constants[register] = node.Value;
            if (walk.OperandsOf(register) is [var first, ..] operands)
            {
                // An operation with fewer than three operands ignores the others, so any register will do for them.
                var second = operands[Math.Min(1, operands.Length - 1)];
                instructions[listed++] = new(register, node.Op, node.Routine, first, second, operands[^1]);
                callsRoutines |= node.Routine is not null;
            }
        }

        Array.Resize(ref instructions, listed);
        RootRegisters = walk.Roots[variableCount..];
    }

    /// <summary>Where <see cref="Run"/> leaves the value of each root.</summary>
    public int[] RootRegisters { get; }

    public int OperationCount => instructions.Length;

    /// <summary>The roots' values, given the variables' values in the order they were listed.</summary>
    public double[] Evaluate(params ReadOnlySpan<double> arguments)
    {
        var registers = Interlocked.Exchange(ref spare, null) ?? NewRegisters();
        arguments[..variableCount].CopyTo(registers);
        Run(registers);
        var results = new double[RootRegisters.Length];
        for (var i = 0; i < results.Length; i++)
        {
            results[i] = registers[RootRegisters[i]];
        }

        Volatile.Write(ref spare, registers);
        return results;
    }

    /// <summary>Registers for one thread, which can be used for any number of runs.</summary>
    public double[] NewRegisters() => (double[])constants.Clone();

    /// <summary>Evaluates without allocating, on <see cref="NewRegisters"/> that begin with the variables.</summary>
    public void Run(double[] registers)
    {
        if (compiled is { } code)
        {
            code(registers);
            GC.KeepAlive(arrays);
            return;
        }

        foreach (var instruction in instructions)
        {
            var a = registers[instruction.A];
            var b = registers[instruction.B];
            var c = registers[instruction.C];
            registers[instruction.Result] = instruction.Routine is { } routine
                ? CallRarely(routine, isWanted: a != 0, argument: b, usual: c)
                : Arithmetic.Apply(instruction.Op, a, b, c);
        }

        if (!callsRoutines && Interlocked.Increment(ref runs) == RunsBeforeCompiling)
        {
            var methods = instructions.Chunk(InstructionsInMethod).Select(Compile);
            compiled = (Action<double[]>?)Delegate.Combine([.. methods]);
        }
    }

    private static double CallRarely(Routine routine, bool isWanted, double argument, double usual) =>
        isWanted ? new Interpreter([routine.Argument], [routine.Result]).Evaluate(argument)[0] : usual;

    private static Action<double[]> Compile(ScalarInstruction[] chunk)
    {
        var module = typeof(Interpreter).Module;
        var method = new DynamicMethod("evaluate", null, [typeof(double[])], module, skipVisibility: true);
        var il = method.GetILGenerator();

        // Registers are addressed from the first one, so that the array's bounds are checked only once.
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

        void Load(int register)
        {
            Address(register);
            il.Emit(OpCodes.Ldind_R8);
        }

        foreach (var instruction in chunk)
        {
            Address(instruction.Result);
            if (OpCodeOf(instruction.Op) is { } opCode)
            {
                Load(instruction.A);
                Load(instruction.B);
                il.Emit(opCode);
            }
            else
            {
                il.Emit(OpCodes.Ldc_I4, (int)instruction.Op);
                Load(instruction.A);
                Load(instruction.B);
                Load(instruction.C);
                il.Emit(OpCodes.Call, typeof(Arithmetic).GetMethod(nameof(Arithmetic.Apply))!);
            }

            il.Emit(OpCodes.Stind_R8);
        }

        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Action<double[]>>();
    }

    private static OpCode? OpCodeOf(Op op) => op switch
    {
        Op.Add => OpCodes.Add,
        Op.Subtract => OpCodes.Sub,
        Op.Multiply => OpCodes.Mul,
        Op.Divide => OpCodes.Div,
        _ => null,
    };

    /// <summary>Sets the register Result to an operation on the registers A, B and C.</summary>
    private readonly record struct ScalarInstruction(int Result, Op Op, Routine? Routine, int A, int B, int C);
}
