namespace SweepEngine.Continuation;

/// <summary>
/// An unforeseen failure in a table, a curve or a picture. The points are stored by then, so it costs only that
/// one, and leaves a note.
/// </summary>
internal static class Mishap
{
    /// <summary>The words by which every such note is known.</summary>
    public const string Cause = "because of a fault in sweep";

    /// <summary>
    /// False for what the user can mend and then resume from: an interruption, damaged results, or a lack of disk,
    /// permission or memory. Those still end the run.
    /// </summary>
    public static bool Is(Exception error) => error switch
    {
        AggregateException several => several.InnerExceptions.All(Is),
        PathTooLongException => true,
        OperationCanceledException or InputException or IOException => false,
        UnauthorizedAccessException or OutOfMemoryException => false,
        _ => true,
    };

    /// <param name="loss">What it cost, as the start of a sentence.</param>
    /// <param name="error">The failure.</param>
    public static string Note(string loss, Exception error) =>
        $"{loss}, {Cause} ({error.GetBaseException().Message.ReplaceLineEndings(" ").TrimEnd('.')}). "
        + "The points are not affected, and `sweep run` tries again. Please report it with the study.";

    /// <summary>Does some work, and says whether it came to its end. If not, it hands over a note.</summary>
    public static bool Survives(Action work, string loss, Action<string> note)
    {
        try
        {
            work();
            return true;
        }
        catch (Exception error) when (Is(error))
        {
            note(Note(loss, error));
            return false;
        }
    }
}
