namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Evaluates the routines of <see cref="Op.Rarely"/> for vector code. They are too seldom needed to be worth compiling.
/// </summary>
internal static unsafe class RareCalls
{
    private static readonly List<(Routine Routine, Lazy<Interpreter> Interpreter)> Registered = [];

    /// <summary>The number by which emitted code names the routine.</summary>
    public static int Register(Routine routine)
    {
        lock (Registered)
        {
            if (!Registered.Exists(entry => entry.Routine == routine))
            {
                var interpreter = new Lazy<Interpreter>(() => new Interpreter([routine.Argument], [routine.Result]));
                Registered.Add((routine, interpreter));
            }

            return Registered.FindIndex(entry => entry.Routine == routine);
        }
    }

    /// <summary>Replaces each value by the routine's result.</summary>
    public static void Apply(double* values, int count, int routine)
    {
        Lazy<Interpreter> interpreter;
        lock (Registered)
        {
            interpreter = Registered[routine].Interpreter;
        }

        for (var lane = 0; lane < count; lane++)
        {
            values[lane] = interpreter.Value.Evaluate(values[lane])[0];
        }
    }
}
