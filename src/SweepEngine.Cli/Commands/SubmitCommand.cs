using System.CommandLine;
using System.Diagnostics;
using SweepEngine.Runs;
using SweepEngine.Storage;

namespace SweepEngine.Cli.Commands;

internal static class SubmitCommand
{
    /// <summary>The sbatch options that most jobs need. Any other goes after <c>--</c>.</summary>
    private static readonly string[] Common = ["--partition", "--time", "--gpus", "--gres", "--cpus-per-task", "--mem", "--account", "--qos"];

    public static Command Create(Terminal terminal)
    {
        var run = new RunArguments();
        var shards = new Option<string>("--shards") { Description = "The number of tasks in the job array.", HelpName = "N", Required = true };
        var print = new Option<bool>("--print") { Description = "Show the script that submits the jobs, and do nothing." };
        var common = Array.ConvertAll(Common, name => new Option<string>(name) { Description = "Passed to sbatch.", HelpName = "VALUE" });
        var others = new Argument<string[]>("SBATCH_OPTIONS") { Description = "More options for sbatch, after --.", Arity = ArgumentArity.ZeroOrMore };
        var command = new Command("submit", "Run a study as a Slurm job array, and then finish it.");
        var arguments = new StudyArguments(command);
        command.Add(others);
        Array.ForEach<Option>([shards, print, run.Out, run.Backend, run.PointsOnly, run.Force, .. common], command.Add);
        command.SetAction(parsed =>
        {
            var study = arguments.Load(parsed, terminal);
            var shape = new RunShape(study);
            var options = run.Options(parsed, terminal.Warn);
            new BackendChoice(options).Dispose();
            var folder = Path.GetFullPath(run.Folder(parsed, study));
            string[] sweepRun =
            [
                .. Executable(), "run", Path.GetFullPath(parsed.GetRequiredValue(arguments.Path)), "--out", folder, "--backend", options.Backend,
                .. (parsed.GetValue(arguments.Settings) ?? []).SelectMany(setting => new[] { "--set", setting }),
                .. options.PointsOnly ? [run.PointsOnly.Name] : Array.Empty<string>(),
            ];
            string[] sbatch =
            [
                .. common.Where(option => parsed.GetValue(option) is not null).Select(option => $"{option.Name}={parsed.GetValue(option)}"),
                .. parsed.GetValue(others) ?? [],
            ];
            var jobs = new SlurmJobs(study.Name, folder, RunArguments.Whole(shards.Name, parsed.GetRequiredValue(shards)), sweepRun, sbatch);
            var script = jobs.Script();
            if (parsed.GetValue(print))
            {
                terminal.Out.Write(script);
                return;
            }

            RequireSlurm();

            // Settled here, so that a clash is refused now and not after hours in the queue, and so that no job is given
            // --force: a requeued one would delete the work of the others.
            RunManifest Start(long reclaimed)
            {
                DiskNeed.Check(shape, study.Plan.Count, folder, reclaimed, terminal.Warn);
                return shape.NewManifest(jobs.Shards, options.Backend, "");
            }

            FolderClaim.Take(new RunFolder(folder), shape, options.Force ? Replace.Anything : Replace.Nothing, Start, terminal.Cancellation).Dispose();
            terminal.Out.Write(Execute(script));
            terminal.Out.WriteLine($"Results will be in {folder}, and logs in {jobs.Logs}. Leave the study unchanged until then.");
        });
        return command;
    }

    private static string[] Executable() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) is "dotnet"
        ? [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, "sweep.dll")]
        : [Environment.ProcessPath!];

    private static void RequireSlurm()
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        if (!folders.Any(folder => File.Exists(Path.Combine(folder, "sbatch"))))
        {
            throw new IOException("Slurm's sbatch is not on the PATH. Submit from a cluster's login node, or use --print to see the script.");
        }
    }

    private static string Execute(string script)
    {
        using var shell = Process.Start(new ProcessStartInfo("/bin/sh", ["-c", script]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var errors = shell.StandardError.ReadToEndAsync();
        var output = shell.StandardOutput.ReadToEnd();
        shell.WaitForExit();
        return shell.ExitCode == 0 ? errors.Result + output : throw new IOException($"{output}Slurm refused a job:\n{errors.Result.TrimEnd()}");
    }
}
