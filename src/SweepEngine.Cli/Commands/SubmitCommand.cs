using System.CommandLine;
using System.Diagnostics;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Cli.Commands;

internal sealed class SubmitCommand
{
    /// <summary>The sbatch options that most jobs need. Any other goes after <c>--</c>.</summary>
    private static readonly string[] CommonNames =
        ["--partition", "--time", "--gpus", "--gres", "--cpus-per-task", "--mem", "--account", "--qos"];

    private readonly Command command = new("submit", "Run a study as a Slurm job array, and then finish it.");
    private readonly StudyArguments arguments;
    private readonly RunArguments run = new();
    private readonly Option<bool> print =
        new("--print") { Description = "Only show the script that submits the jobs." };

    private readonly Option<string> shards = new("--shards")
    {
        Description = "The number of tasks in the job array. With %M, at most M of them run at once.",
        HelpName = "N[%M]",
        Required = true,
    };

    private readonly Option<string>[] common = Array.ConvertAll(
        CommonNames, name => new Option<string>(name) { Description = "Passed to sbatch.", HelpName = "VALUE" });

    private readonly Argument<string[]> others =
        new("SBATCH_OPTIONS") { Description = "More options for sbatch, after --.", Arity = ArgumentArity.ZeroOrMore };

    private SubmitCommand(Terminal terminal)
    {
        arguments = new StudyArguments(command);
        command.Add(others);
        Option[] options = [shards, print, run.Out, run.Backend, run.PointsOnly, run.Force, .. common];
        Array.ForEach(options, command.Add);
        command.SetAction(parsed => Submit(parsed, terminal));
    }

    public static Command Create(Terminal terminal) => new SubmitCommand(terminal).command;

    private void Submit(ParseResult parsed, Terminal terminal)
    {
        var shape = new RunShape(arguments.Load(parsed, terminal));
        var options = run.Options(parsed, terminal.Warn);
        BackendChoice.Check(options);
        var jobs = Jobs(parsed, shape.Study, options);
        var script = jobs.Script();
        if (parsed.GetValue(print))
        {
            terminal.Out.Write(script);
            return;
        }

        RequireSlurm();
        ManifestRepair.Mend(new RunFolder(jobs.Folder), shape.Study.Plan.Count, terminal.Warn, terminal.Cancellation);
        shape = options.Force ? shape : shape.Continuing(new RunFolder(jobs.Folder));
        PrepareFolder(jobs, shape, options, terminal.Cancellation);
        terminal.Out.Write(Execute(script));
        terminal.Out.WriteLine($"Results will be in {jobs.Folder}, and logs in {jobs.Logs}.");
        terminal.Out.WriteLine("The jobs read the study when they start, so leave it as it is until they have ended.");
    }

    private SlurmJobs Jobs(ParseResult parsed, StudyDefinition study, RunOptions options)
    {
        var folder = Path.GetFullPath(run.Folder(parsed, parsed.GetRequiredValue(arguments.Path), study));
        var given = common.Where(option => parsed.GetValue(option) is not null)
            .Select(option => $"{option.Name}={parsed.GetValue(option)}");
        string[] sbatch = [.. given, .. parsed.GetValue(others) ?? []];
        var counts = parsed.GetRequiredValue(shards).Split('%', 2);
        var tasks = RunArguments.Whole(shards.Name, counts[0]);
        int? atOnce = counts is [_, var most] ? RunArguments.Whole(shards.Name, most) : null;
        return new SlurmJobs(study.Name, folder, tasks, RunWords(parsed, folder, options), sbatch) { AtOnce = atOnce };
    }

    /// <summary>The <c>sweep run</c> command of the jobs, with paths that hold in any working directory.</summary>
    private List<string> RunWords(ParseResult parsed, string folder, RunOptions options)
    {
        var fileOrModel = parsed.GetRequiredValue(arguments.Path);
        var study = File.Exists(fileOrModel) || StudyArguments.IsResults(fileOrModel)
            ? Path.GetFullPath(fileOrModel)
            : fileOrModel;
        List<string> words = [.. Executable(), "run", study, run.Out.Name, folder, run.Backend.Name, options.Backend];
        foreach (var setting in parsed.GetValue(arguments.Settings) ?? [])
        {
            words.AddRange(arguments.Settings.Name, setting);
        }

        if (options.PointsOnly)
        {
            words.Add(run.PointsOnly.Name);
        }

        return words;
    }

    /// <summary>
    /// Claims the folder before submitting, so that a clash is refused now and not after hours in the queue, and so
    /// that no job is given --force: a requeued one would delete the work of the others.
    /// </summary>
    private static void PrepareFolder(
        SlurmJobs jobs, RunShape shape, RunOptions options, CancellationToken cancellation)
    {
        RunManifest Start(long reclaimed)
        {
            DiskNeed.Check(shape, shape.Study.Plan.Count, jobs.Folder, reclaimed, options.Report);
            return shape.NewManifest(jobs.Shards, options.Backend, "");
        }

        var replace = options.Force ? Replace.Anything : Replace.Nothing;
        FolderClaim.Take(new RunFolder(jobs.Folder), shape, replace, Start, cancellation).Dispose();
    }

    private static string[] Executable() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) is "dotnet"
        ? [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, "sweep.dll")]
        : [Environment.ProcessPath!];

    private static void RequireSlurm()
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        if (!folders.Any(folder => File.Exists(Path.Combine(folder, "sbatch"))))
        {
            throw new IOException(
                "Slurm's sbatch is not on the PATH. "
                + "Submit from a cluster's login node, or use --print to see the script.");
        }
    }

    private static string Execute(string script)
    {
        var start = new ProcessStartInfo("/bin/sh", ["-c", script])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var shell = Process.Start(start)!;
        var errors = shell.StandardError.ReadToEndAsync();
        var output = shell.StandardOutput.ReadToEnd();
        shell.WaitForExit();
        return shell.ExitCode switch
        {
            0 => errors.Result + output,
            SlurmJobs.JobFailed => throw new IOException(output + errors.Result.TrimEnd()),
            _ => throw new IOException($"{output}Slurm refused a job:\n{errors.Result.TrimEnd()}"),
        };
    }
}
