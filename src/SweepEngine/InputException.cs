namespace SweepEngine;

/// <summary>
/// Something in a study, a data file or an option cannot be used. The message says where, and what to do.
/// </summary>
/// <param name="message">Complete text for the user, possibly of several lines.</param>
public sealed class InputException(string message) : Exception(message)
{
    /// <summary>
    /// The mistake, when there is just one and its place is known, so that it can join others in a longer report.
    /// </summary>
    internal Input.Problem? Problem { get; init; }
}
