namespace SweepEngine.Runs;

/// <summary>Where computed parts go. All members may be called from several threads.</summary>
internal interface IPartSink
{
    /// <summary>Whether it holds each part in memory until all earlier ones have come.</summary>
    bool NeedsOrder => false;

    /// <summary>
    /// Gives a new part the rows that an earlier run saved. False if the part turns out to be done already.
    /// </summary>
    bool Begin(OpenPart part);

    /// <summary>Keeps the rows that an unfinished part has so far.</summary>
    void Save(OpenPart part);

    /// <summary>Takes a whole part. Its buffers are reused once this returns.</summary>
    void Accept(OpenPart part);
}
