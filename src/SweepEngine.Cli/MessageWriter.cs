using System.Text;

namespace SweepEngine.Cli;

/// <summary>
/// Standard error, which drops what cannot be written. There is nowhere left to say so, and a log on a full disk must
/// neither stop a run nor change its exit code.
/// </summary>
internal sealed class MessageWriter(TextWriter inner) : TextWriter
{
    public override Encoding Encoding => inner.Encoding;

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        try
        {
            inner.Write(value);
        }
        catch (IOException)
        {
            // The message is lost.
        }
    }
}
