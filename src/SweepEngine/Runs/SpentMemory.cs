namespace SweepEngine.Runs;

/// <summary>
/// Gives a finished stage's buffers back to the system, or those of the next would come on top of them.
/// </summary>
internal static class SpentMemory
{
    /// <summary>A smaller run leaves too little behind to be worth the pause.</summary>
    private const long FewestPoints = 1_000_000;

    public static void Release(long points)
    {
        if (points > FewestPoints)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
