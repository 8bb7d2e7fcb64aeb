using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using SweepEngine.Benchmarks;

switch (args)
{
    case ["accuracy"]:
        AccuracyReport.Print();
        break;
    case ["limits"]:
        LimitReport.Print();
        break;
    case ["chains"]:
        ChainReport.Print();
        break;
    case ["operations"]:
        OperationReport.Print();
        break;
    case ["operations", var path, .. var settings]:
        OperationReport.Print(path, settings);
        break;
    case ["usage", var backend, var path, .. var settings]:
        DeviceUsageReport.Print(backend, path, settings);
        break;
    case ["explorer", var sweep, var study, .. var browser]:
        await ExplorerReport.Print(sweep, study, browser.FirstOrDefault("/usr/bin/chromium"));
        break;
    default:
        // In this process, because the suites use internal types, which a generated project could not see.
        var job = Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance);
        BenchmarkSwitcher.FromAssembly(typeof(Workload).Assembly).Run(args, DefaultConfig.Instance.AddJob(job));
        break;
}
