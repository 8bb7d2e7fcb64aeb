using System.CommandLine;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Gpu;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Runs;

namespace SweepEngine.Cli.Commands;

/// <summary>The commands about back ends and the code that they run.</summary>
internal static class DeviceCommands
{
    public static Command Devices(Terminal terminal)
    {
        var test = new Option<bool>("--test") { Description = "Check each device against the CPU, and time it." };
        var command = new Command("devices", "List the back ends and their devices.") { test };
        command.SetAction(parsed => List(terminal, parsed.GetValue(test)));
        return command;
    }

    public static Command Kernel(Terminal terminal)
    {
        var target = new Option<string>("--target") { Description = "The language. Default: ptx." };
        target.AcceptOnlyFromAmong("ptx", "opencl");
        var command = new Command("kernel", "Print the GPU code for a study. Needs no GPU.");
        var arguments = new StudyArguments(command);
        command.Add(target);
        command.SetAction(parsed =>
            Print(terminal, new RunShape(arguments.Load(parsed, terminal)), parsed.GetValue(target) == "opencl"));
        return command;
    }

    private static void Print(Terminal terminal, RunShape shape, bool asOpenCL)
    {
        using var compiler = new KernelCompiler();
        foreach (var pass in shape.Analysis.Passes)
        {
            terminal.Cancellation.ThrowIfCancellationRequested();
            terminal.Out.WriteLine($"// Pass: {pass.Name}, in {(pass.Precision.IsSingle ? "single" : "double")} precision");
            terminal.Out.WriteLine(asOpenCL ? compiler.OpenCL(pass) : compiler.Ptx(pass));
        }
    }

    private static int List(Terminal terminal, bool test)
    {
        var allPass = true;
        void Line(string backend, string text) => terminal.Out.WriteLine($"{backend,-10} {text}");
        void Show(string backend, string description, Func<IBackend> open)
        {
            Line(backend, description);
            try
            {
                if (test)
                {
                    using var opened = open();
                    var (inDouble, inSingle) = DeviceTest.Run(opened, terminal.Cancellation);
                    Line("", $"passed; million RK4 steps a second: {inDouble / 1e6:N1} in double, {inSingle / 1e6:N1} in single");
                }
            }
            catch (DeviceException error)
            {
                Line("", $"FAILED. {error.Message}");
                allPass = false;
            }
        }

        using var choice = new BackendChoice(new RunOptions { Backend = BackendCatalog.Cpu });
        var cpu = choice.Backend.Value;
        Show(cpu.Name, cpu.Description, () => cpu);
        foreach (var backend in new[] { BackendCatalog.Cuda, BackendCatalog.OpenCL, BackendCatalog.IlgpuCpu })
        {
            var found = DeviceSearch.Find(backend, cpu.Workers);
            if (found.Count == 0)
            {
                Line(backend, $"cannot be used: {Drivers.Explain(backend)}");
            }

            foreach (var device in found)
            {
                if (device.Problem is null)
                {
                    Show(backend, Describe(backend, device), () => new GpuBackend(device.Device, cpu));
                }
                else
                {
                    Line(backend, $"{device.Device.Name} cannot be used: {device.Problem}");
                }
            }
        }

        var cards = DeviceChoice.FindCards(null).Where(card => card.Problem is null).Select(card => card.Device.Name).ToList();
        Line(BackendCatalog.Auto, "takes cpu" + (cards.Count == 0 ? "" : $", and in a long run also {string.Join(", ", cards)}"));
        return allPass ? ExitCode.Finished : ExitCode.Failed;
    }

    private static string Describe(string backend, FoundDevice found) => found.Kind switch
    {
        _ when backend == BackendCatalog.IlgpuCpu => "ILGPU's simulation of a GPU, which is slow and meant for debugging",
        DeviceKind.Card => $"{found.Device.Name}, a card with {Amounts.Bytes(found.Device.MemorySize)}",
        DeviceKind.Integrated => $"{found.Device.Name}, an integrated GPU",
        _ => $"{found.Device.Name}, a processor",
    };
}
