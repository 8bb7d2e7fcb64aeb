namespace SweepEngine.Kernels.Cpu;

/// <summary>One stage of a pass, ready to run on any frame from any thread.</summary>
internal interface IStageCode
{
    /// <summary>How many slots the frame must have room for.</summary>
    int Slots { get; }

    /// <summary>Whether any of it has been compiled.</summary>
    bool IsCompiled { get; }

    /// <summary>Works on the first few vectors of each slot, and perhaps on those after them.</summary>
    /// <returns>How many times the stage was applied: at least once, and at most as often as allowed.</returns>
    int Run(Frame frame, int count, long mostSteps = 1);
}
