namespace SweepEngine.Cli;

/// <summary>
/// The two Slurm jobs of a study: an array with a task for each shard, and a plain run that waits for the array.
/// </summary>
/// <param name="Name">The study's name.</param>
/// <param name="Folder">The results folder, as a full path.</param>
/// <param name="Shards">The number of tasks.</param>
/// <param name="Run">The words of the <c>sweep run</c> command.</param>
/// <param name="Options">The user's words for sbatch.</param>
internal sealed record SlurmJobs(string Name, string Folder, int Shards, IReadOnlyList<string> Run, IReadOnlyList<string> Options)
{
    public string Logs => Path.Combine(Folder, "slurm");

    /// <summary>
    /// A shell script that submits both. All that came from the user is quoted, and none of it is in a comment.
    /// </summary>
    /// <exception cref="InputException">The shards or the options cannot be used.</exception>
    public string Script()
    {
        if (Shards < 1)
        {
            throw new InputException($"--shards must be at least 1, not {Shards}.");
        }

        if (Options.FirstOrDefault(option => option.Split('=')[0] is "--array" or "-a" or "--wrap") is { } taken)
        {
            throw new InputException(
                $"sweep submit sets sbatch's {taken.Split('=')[0]} itself. Use --shards for the size of the array.");
        }

        if (Options is [var stray, ..] && !stray.StartsWith('-'))
        {
            throw new InputException(
                $"'{stray}' is not an option for sbatch. Give one study, and put sbatch's options after --.");
        }

        // The runtime then sizes every thread pool to the allotted cores, even where the job is not confined to them.
        var run = $"export DOTNET_PROCESSOR_COUNT=\"${{SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}}\"; exec {Words(Run)}";
        var common = $"--parsable --ntasks=1 --requeue --open-mode=append --chdir={Quote(Folder)}";
        var own = Options.Count > 0 ? $" \\\n  {Words(Options)}" : "";
        return $$"""
            #!/bin/sh
            set -eu
            mkdir -p {{Quote(Logs)}}

            # A task that is requeued goes on from the parts that it had finished.
            shards=$(sbatch {{common}} \
              --job-name={{Quote(Name)}} --output={{Log("shard-%A-%a")}}{{own}} \
              --array=0-{{Shards - 1}} \
              --wrap={{Quote($"{run} --shard \"$SLURM_ARRAY_TASK_ID/{Shards}\"")}})
            echo "Submitted job ${shards%%;*}: an array of {{Shards}} shards."

            # However the tasks end, this job computes what they left, and then makes the contours, pictures and report.
            finish=$(sbatch {{common}} \
              --job-name={{Quote(Name + "-finish")}} --output={{Log("finish-%j")}}{{own}} \
              --dependency="afterany:${shards%%;*}" \
              --wrap={{Quote(run)}})
            echo "Submitted job ${finish%%;*}: it finishes the run when the array has ended."

            """;
    }

    /// <summary>Slurm fills in patterns anywhere in this path, except that a backslash turns them all off.</summary>
    private string Log(string pattern) =>
        Quote($"{(Logs.Contains('\\') ? Logs.Replace(@"\", @"\\") : Logs.Replace("%", "%%"))}/{pattern}.log");

    private static string Words(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    private static string Quote(string word) =>
        word.Length > 0 && word.All(c => char.IsAsciiLetterOrDigit(c) || "_-./:,=+@%".Contains(c))
        ? word
        : $"'{word.Replace("'", @"'\''")}'";
}
