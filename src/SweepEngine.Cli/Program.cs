using System.Runtime.InteropServices;
using System.Text;
using SweepEngine.Cli;
using SweepEngine.Runs;

if (args is ["run", ..])
{
    WarmUp.Start();
}

var output = Writer(Console.OpenStandardOutput(), Console.IsOutputRedirected) ?? Console.Out;
var errors = Writer(Console.OpenStandardError(), Console.IsErrorRedirected) ?? Console.Error;
using var interruption = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return Leave(Sweep.Run(args, new Terminal(output, errors, !Console.IsErrorRedirected, interruption.Token)));

// A run does not wait for a driver that is still compiling. An ordinary exit would have the driver tidy up under that
// thread's feet, which can hang or crash; Windows stops the other threads first.
static int Leave(int status)
{
    if (Helpers.AreBusy && OperatingSystem.IsLinux())
    {
        ExitAtOnce(status);
    }

    return status;
}

[DllImport("libc", EntryPoint = "_exit")]
static extern void ExitAtOnce(int status);

// Files and pipes get UTF-8 whatever the locale, so that `sweep new MODEL > study.toml` keeps its Greek letters.
static TextWriter? Writer(Stream stream, bool redirected) =>
    redirected ? TextWriter.Synchronized(new StreamWriter(stream, new UTF8Encoding(false)) { AutoFlush = true }) : null;

// The run saves what it has and ends. Compiling and drawing cannot be cancelled, so it gets only so long; files arrive
// by rename, which makes leaving at any moment safe.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = true;
    interruption.Cancel();
    new Thread(() =>
    {
        Thread.Sleep(TimeSpan.FromSeconds(1.5));
        errors.WriteLine(Sweep.Interrupted);
        Environment.Exit(Leave(ExitCode.Interrupted));
    })
    { IsBackground = true }.Start();
}
