using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>What <see cref="VectorEmitter"/> made, ready to run on any frame from any thread.</summary>
internal sealed unsafe class VectorCode
{
    /// <summary>
    /// Fewer are compiled one by one, since a process's first parallel loop costs as much as one of them.
    /// </summary>
    private const int FewestMethodsInParallel = 4;

    private readonly CompiledMethod[] compiled;
    private readonly AlignedBuffer constants;

    public VectorCode(DynamicMethod[] methods, double[] constantValues, VectorInstructions vectors, int scratchVectors)
    {
        ScratchBytes = scratchVectors * vectors.Bytes;
        constants = new AlignedBuffer(constantValues.Length * vectors.Bytes);
        for (var i = 0; i < constantValues.Length; i++)
        {
            var place = constants.Start + i * vectors.Bytes;
            if (vectors.Target.Precision.IsSingle)
            {
                new Span<float>(place, vectors.Lanes).Fill((float)constantValues[i]);
            }
            else
            {
                new Span<double>(place, vectors.Lanes).Fill(constantValues[i]);
            }
        }

        // Making the delegate is what runs the JIT. One with a target is called directly, without shifting its
        // arguments.
        compiled = new CompiledMethod[methods.Length];
        if (methods.Length >= FewestMethodsInParallel)
        {
            Parallel.For(0, methods.Length, i => compiled[i] = methods[i].CreateDelegate<CompiledMethod>(this));
        }

        for (var i = 0; i < methods.Length; i++)
        {
            compiled[i] ??= methods[i].CreateDelegate<CompiledMethod>(this);
        }
    }

    private delegate void CompiledMethod(byte* frame, byte* scratch, byte* constants);

    public int ScratchBytes { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(byte* frame, byte* scratch, int times)
    {
        for (var pool = constants.Start; times > 0; times--)
        {
            foreach (var method in compiled)
            {
                method(frame, scratch, pool);
            }
        }
    }
}
