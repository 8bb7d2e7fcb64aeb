using SweepEngine.Cli;

namespace SweepEngine.Tests.Support;

/// <summary>How a command ended.</summary>
internal sealed record Outcome(int ExitCode, string Out, string Error)
{
    /// <summary>
    /// Runs the <c>sweep</c> command in this process, which is much quicker than <see cref="ChildProcess.Sweep"/>.
    /// </summary>
    public static Outcome OfSweep(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        var errors = TextWriter.Synchronized(error);
        var terminal = new Terminal(output, errors, IsInteractive: false, CancellationToken.None);
        return new Outcome(Sweep.Run(arguments, terminal), output.ToString(), error.ToString());
    }

    /// <summary>Asserts the exit code, and shows all that was printed if it differs.</summary>
    public Outcome Expect(int exitCode = 0)
    {
        Assert.True(ExitCode == exitCode, $"Exit code {ExitCode}, not {exitCode}.\n{Out}\n{Error}");
        return this;
    }
}
