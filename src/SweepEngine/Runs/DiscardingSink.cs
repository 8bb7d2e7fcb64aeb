namespace SweepEngine.Runs;

/// <summary>For a run that is made only to be measured.</summary>
internal sealed class DiscardingSink : IPartSink
{
    public bool Begin(OpenPart part) => true;

    public void Save(OpenPart part)
    {
    }

    public void Accept(OpenPart part)
    {
    }
}
