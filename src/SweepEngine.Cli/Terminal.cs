namespace SweepEngine.Cli;

/// <summary>A command's streams to the user, and the user's way to interrupt it.</summary>
/// <param name="Out">For results and summaries.</param>
/// <param name="Error">For progress, warnings and errors.</param>
/// <param name="IsInteractive">Whether <paramref name="Error"/> is a screen, on which a line can be redrawn.</param>
/// <param name="Cancellation">Ctrl-C.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive, CancellationToken Cancellation)
{
    public void Warn(string warning) => Error.WriteLine($"warning: {warning}");

    /// <summary>One line of a summary, with the values of all such lines aligned.</summary>
    public void Line(string heading, string value) => Out.WriteLine($"  {heading,-9} {value}");
}
