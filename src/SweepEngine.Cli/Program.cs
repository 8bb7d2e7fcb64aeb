using System.Runtime.InteropServices;
using System.Text;
using SweepEngine.Cli;
using SweepEngine.Kernels.Backends;
using SweepEngine.Runs;

if (args is ["run", ..])
{
    WarmUp.Start();
}

var output = Writer(Console.OpenStandardOutput(), Console.IsOutputRedirected) ?? Console.Out;
var errors = Writer(Console.OpenStandardError(), Console.IsErrorRedirected) is { } log
    ? new MessageWriter(log)
    : Console.Error;
using var interruption = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
if (Environment.GetEnvironmentVariable("SWEEP_STOP_FILE") is { Length: > 0 } stopFile)
{
    new Thread(() => StopOnceThereIs(stopFile)) { IsBackground = true }.Start();
}

return Leave(Sweep.Run(args, new Terminal(output, errors, !Console.IsErrorRedirected, interruption.Token)));

// A run does not wait for a GPU driver that is still compiling on another thread. On Linux, an ordinary exit would run
// the driver's clean-up while that thread uses it, which can hang or crash. Windows stops the other threads first.
static int Leave(int status)
{
    if (Drivers.AreBusy && OperatingSystem.IsLinux())
    {
        ExitAtOnce(status);
    }

    return status;
}

[DllImport("libc", EntryPoint = "_exit")]
static extern void ExitAtOnce(int status);

// Files and pipes get UTF-8 whatever the locale, so that `sweep new MODEL > study.toml` keeps its Greek letters.
static TextWriter? Writer(Stream stream, bool redirected) => redirected
    ? TextWriter.Synchronized(new StreamWriter(stream, new UTF8Encoding(false)) { AutoFlush = true })
    : null;

void OnSignal(PosixSignalContext signal)
{
    signal.Cancel = true;
    Stop();
}

// On Windows a signal needs a console, which a notebook's kernel does not share with the programs that it starts.
void StopOnceThereIs(string file)
{
    const double SecondsBetweenLooks = 0.2;
    while (!File.Exists(file))
    {
        Thread.Sleep(TimeSpan.FromSeconds(SecondsBetweenLooks));
    }

    Stop();
}

// Asks the run to save what it has and end.
void Stop()
{
    interruption.Cancel();
    new Thread(LeaveAfterGrace) { IsBackground = true }.Start();
}

// Compiling and drawing cannot be cancelled, so the run gets only a short time to end. Every file is put in place by a
// rename, so leaving at any moment is safe.
void LeaveAfterGrace()
{
    const double GraceSeconds = 1.5;
    Thread.Sleep(TimeSpan.FromSeconds(GraceSeconds));
    errors.WriteLine(Sweep.Interrupted(args));
    Environment.Exit(Leave(ExitCode.Interrupted));
}
