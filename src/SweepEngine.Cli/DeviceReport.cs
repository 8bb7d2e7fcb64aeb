using System.Runtime.InteropServices;
using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Gpu;
using SweepEngine.Runs;
using SweepEngine.Storage;

namespace SweepEngine.Cli;

/// <summary>What <c>sweep devices</c> prints. With its tests, it holds all that a report of a fault needs.</summary>
/// <param name="terminal">Where it goes.</param>
/// <param name="test">Whether devices are tested.</param>
/// <param name="all">Whether all are, even where there are cards, which are otherwise the only ones.</param>
internal sealed class DeviceReport(Terminal terminal, bool test, bool all)
{
    private MapSpeed? onCpu;
    private bool allPass = true;

    /// <summary>Returns the exit code.</summary>
    public int Print()
    {
        using var choice = BackendChoice.Cpu(new RunOptions());
        var cpu = choice.Backend.Value;
        if (test)
        {
            Line("sweep", $"{RunManifest.CurrentBuild} on {RuntimeInformation.OSDescription}, " +
                $"{RuntimeInformation.RuntimeIdentifier}, {RuntimeInformation.FrameworkDescription}");
        }

        Line(cpu.Name, cpu.Description);
        if (test)
        {
            onCpu = DeviceTest.Time(cpu, "double", terminal.Cancellation, leastSeconds: 0.25);
            Line("", $"{DeviceTest.MapName}: {onCpu.PointsPerSecond:N0} points a second, over {onCpu.Points:N0}");
        }

        var cards = DeviceChoice.FindCards(terminal.Warn).Where(card => card.Problem is null).ToList();
        bool IsTested(FoundDevice found) => all
            || cards.Count == 0
            || cards.Exists(card =>
                card.Device.AcceleratorType == found.Device.AcceleratorType && card.Device.Name == found.Device.Name);
        foreach (var backend in new[] { BackendCatalog.Cuda, BackendCatalog.OpenCL, BackendCatalog.IlgpuCpu })
        {
            var found = DeviceSearch.Find(backend, cpu.Workers);
            if (found.Count == 0)
            {
                Line(backend, $"cannot be used: {Drivers.Explain(backend)}");
            }

            foreach (var device in found)
            {
                Show(backend, device, cpu, IsTested(device));
            }
        }

        var names = string.Join(", ", cards.Select(card => card.Device.Name));
        Line(BackendCatalog.Auto, names == "" ? "takes cpu" : $"takes cpu, and in a long run also {names}");
        return allPass ? ExitCode.Finished : ExitCode.Failed;
    }

    private static string Describe(FoundDevice found) => found.Kind switch
    {
        DeviceKind.Card => $"{found.Device.Name}, a card with {Amounts.Bytes(found.Device.MemorySize)}",
        DeviceKind.Integrated => $"{found.Device.Name}, an integrated GPU",
        _ => $"{found.Device.Name}, a processor",
    };

    private void Line(string heading, string text) => terminal.Out.WriteLine($"{heading,-10} {text}");

    private void Show(string backend, FoundDevice device, IBackend cpu, bool isTested)
    {
        if (backend == BackendCatalog.IlgpuCpu)
        {
            Line(backend, "ILGPU's simulation of a GPU, which is slow and meant for debugging");
            return;
        }

        var description = device.Problem is null
            ? Describe(device)
            : $"{device.Device.Name} cannot be used: {device.Problem}";
        Line(backend, description);
        Line("", $"driver: {DeviceSearch.Driver(device.Device)}");
        if (!test || device.Problem is not null)
        {
            return;
        }

        if (!isTested)
        {
            Line("", "not tested, since a card is better; --all tests it too");
            return;
        }

        try
        {
            Test(device, cpu);
        }
        catch (DeviceException error)
        {
            Line("", $"FAILED. {error.Message}");
            allPass = false;
        }
    }

    private void Test(FoundDevice device, IBackend cpu)
    {
        using var opened = new GpuBackend(device.Device, cpu);
        foreach (var check in DeviceTest.Check(opened, terminal.Cancellation))
        {
            Line("", $"passed: {check}");
        }

        // Only a GPU gains from single precision.
        string[] precisions = device.Kind == DeviceKind.Processor ? ["double"] : ["double", "single"];
        foreach (var precision in precisions)
        {
            var speed = DeviceTest.Time(opened, precision, terminal.Cancellation);
            var gain = speed.PointsPerSecond / onCpu!.PointsPerSecond;
            Line("", $"passed: {DeviceTest.MapName} in {precision}: {speed.PointsPerSecond:N0} points a second, "
                + $"over {speed.Points:N0}; {gain:0.00} times the CPU, "
                + $"after {Amounts.Time(speed.Compiling)} of compiling");
        }
    }
}
