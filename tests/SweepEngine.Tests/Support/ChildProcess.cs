using System.Diagnostics;

namespace SweepEngine.Tests.Support;

/// <summary>A real process with its output captured. Disposing of it kills it.</summary>
internal sealed class ChildProcess : IDisposable
{
    public static readonly string SweepPath = Path.Combine(
        AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "sweep.exe" : "sweep");

    /// <summary>Only a guard against hanging: no test depends on how long something takes.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Process process;
    private readonly Task<string> output;
    private readonly Task<string> error;

    public ChildProcess(
        string program,
        IEnumerable<string> arguments,
        string? folder = null,
        Dictionary<string, string>? environment = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        process = Process.Start(start)!;
        output = Task.Factory.StartNew(process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
        error = Task.Factory.StartNew(process.StandardError.ReadToEnd, TaskCreationOptions.LongRunning);
    }

    public bool HasExited => process.HasExited;

    /// <summary>Runs the <c>sweep</c> executable to its end.</summary>
    public static Outcome Sweep(params string[] arguments) => Run(SweepPath, arguments);

    public static Outcome Run(string program, params string[] arguments)
    {
        using var child = new ChildProcess(program, arguments);
        return child.Wait();
    }

    public static void WaitUntil(Func<bool> condition, string what, int pollMilliseconds = 2)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(pollMilliseconds))
        {
            Assert.True(clock.Elapsed < Patience, $"Gave up waiting until {what}.");
        }
    }

    public Outcome Wait()
    {
        Assert.True(process.WaitForExit(Patience), $"{process.StartInfo.FileName} did not end.");
        return new Outcome(process.ExitCode, output.Result, error.Result);
    }

    /// <summary>Sends a signal by name, such as INT. Not on Windows.</summary>
    public void Signal(string name) => Run("/bin/sh", "-c", $"kill -{name} {process.Id}");

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }
}
