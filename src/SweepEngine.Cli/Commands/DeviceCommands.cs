using System.CommandLine;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Runs;

namespace SweepEngine.Cli.Commands;

/// <summary>The commands about back ends and the code that they run.</summary>
internal static class DeviceCommands
{
    public static Command Devices(Terminal terminal)
    {
        var test = new Option<bool>("--test")
        {
            Description = "Check each device against the CPU, time it, and print a report.",
        };
        var command = new Command("devices", "List the back ends and their devices.") { test };
        command.SetAction(parsed => new DeviceReport(terminal, parsed.GetValue(test)).Print());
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
        {
            var shape = new RunShape(arguments.Load(parsed, terminal));
            Print(terminal, shape, asOpenCL: parsed.GetValue(target) == "opencl");
        });
        return command;
    }

    private static void Print(Terminal terminal, RunShape shape, bool asOpenCL)
    {
        using var compiler = new KernelCompiler();
        foreach (var pass in shape.Analysis.Passes)
        {
            terminal.Cancellation.ThrowIfCancellationRequested();
            var precision = pass.Precision.IsSingle ? "single" : "double";
            terminal.Out.WriteLine($"// Pass: {pass.Name}, in {precision} precision");
            var inMemory = DevicePass.Of(pass).ColdSlotCount;
            terminal.Out.WriteLine($"// Values that a step reads from memory, to spare registers: {inMemory}");
            terminal.Out.WriteLine(asOpenCL ? compiler.OpenCL(pass) : compiler.Ptx(pass));
        }
    }
}
