namespace SweepEngine.Kernels.Passes;

/// <summary>Runs passes for one thread. A row's outputs depend on its inputs alone.</summary>
internal interface IPassRunner : IDisposable
{
    /// <summary>Reads and writes the given rows and no others. A column may be both an input and an output.</summary>
    /// <exception cref="OperationCanceledException">The token that the runner was made with was cancelled.</exception>
    void Run(Pass pass, ReadOnlySpan<Feed> inputs, ReadOnlySpan<double[]> outputs, Rows rows);

    /// <summary>
    /// Names passes that will probably be run soon on about this many rows, so that a runner may build and compile them
    /// while it has a core to spare.
    /// </summary>
    void Foresee(IEnumerable<Pass> passes, int rows)
    {
    }
}
