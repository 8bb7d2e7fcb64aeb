using System.Runtime.InteropServices;
using SweepEngine.Cli;

using var interruption = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return Sweep.Run(args, new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected, interruption.Token));

// The run saves what it has and ends. Compiling and drawing cannot be cancelled, so it gets only so long; files arrive
// by rename, which makes leaving at any moment safe.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = true;
    interruption.Cancel();
    new Thread(() =>
    {
        Thread.Sleep(TimeSpan.FromSeconds(1.5));
        Console.Error.WriteLine(Sweep.Interrupted);
        Environment.Exit(ExitCode.Interrupted);
    })
    { IsBackground = true }.Start();
}
