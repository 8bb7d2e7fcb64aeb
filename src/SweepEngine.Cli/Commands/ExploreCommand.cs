using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using SweepEngine.Explorer;
using SweepEngine.Kernels.Cpu;

namespace SweepEngine.Cli.Commands;

internal static class ExploreCommand
{
    public static Command Create(Terminal terminal)
    {
        var port = new Option<int>("--port")
        {
            Description = "The port to listen on. Default: any free one.",
            HelpName = "N",
        };
        var noOpen = new Option<bool>("--no-open") { Description = "Print the address, and start no browser." };
        var command = new Command("explore", "Open a study in the browser, as a map that follows sliders.");
        var arguments = new StudyArguments(command);
        command.Add(port);
        command.Add(noOpen);
        command.SetAction(parsed => Serve(
            parsed.GetRequiredValue(arguments.Path),
            parsed.GetValue(arguments.Settings) ?? [],
            parsed.GetValue(port),
            !parsed.GetValue(noOpen),
            terminal));
        return command;
    }

    // This is a method of its own so that the other commands never load the web server's assemblies.
    private static void Serve(string study, string[] overrides, int port, bool open, Terminal terminal)
    {
        if (port is < 0 or > ushort.MaxValue)
        {
            throw new InputException($"--port must be from 1 to {ushort.MaxValue}, or 0 for any free one.");
        }

        using var backend = new CpuBackend(Environment.ProcessorCount);
        using var server = new ExplorerServer(study, overrides, port, backend, terminal.Warn, KeptWork.UsualFolder);
        terminal.Out.WriteLine(server.Address);
        terminal.Out.WriteLine("The explorer is at that address until you press Ctrl-C.");
        foreach (var warning in server.Warnings)
        {
            terminal.Warn(warning);
        }

        if (open)
        {
            OpenBrowser(server.Address, terminal);
        }

        terminal.Cancellation.WaitHandle.WaitOne();
    }

    private static void OpenBrowser(Uri address, Terminal terminal)
    {
        try
        {
            using var browser = Process.Start(new ProcessStartInfo(address.AbsoluteUri) { UseShellExecute = true });
        }
        catch (Win32Exception)
        {
            terminal.Warn("No browser could be started. Open the address yourself.");
        }
    }
}
