namespace SweepEngine.Cli;

/// <summary>
/// The two Slurm jobs of a study: an array with a task for each shard, and a plain run that waits for the array.
/// </summary>
/// <param name="Name">The study's name.</param>
/// <param name="Folder">The results folder, as a full path.</param>
/// <param name="Shards">The number of tasks.</param>
/// <param name="Run">The words of the <c>sweep run</c> command.</param>
/// <param name="Options">The user's words for sbatch.</param>
internal sealed record SlurmJobs(
    string Name, string Folder, int Shards, IReadOnlyList<string> Run, IReadOnlyList<string> Options)
{
    /// <summary>The script's exit code if it waited for the finishing job, and that failed.</summary>
    public const int JobFailed = 3;

    /// <summary>The most tasks that may run at once. Null leaves that to the cluster.</summary>
    public int? AtOnce { get; init; }

    public string Logs => Path.Combine(Folder, "slurm");

    /// <summary>
    /// A shell script that submits both. All that came from the user is quoted, and none of it is in a comment.
    /// </summary>
    /// <exception cref="InputException">The shards or the options cannot be used.</exception>
    public string Script()
    {
        Check();

        // The runtime then sizes every thread pool to the allotted cores, even where the job is not confined to them.
        const string LimitCores = "export DOTNET_PROCESSOR_COUNT=\"${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}\"";
        var run = $"{LimitCores}; exec {Words(Run)}";
        var common = $"--parsable --ntasks=1 --requeue --open-mode=append --chdir={Quote(Folder)}";

        // With --quiet or an abbreviation of it, sbatch would not print the id that the second job needs.
        string[] options = [.. Options.Where(option => option is not ("-Q" or "--qui" or "--quie" or "--quiet"))];
        static string Own(string[] words) => words.Length > 0 ? $" \\\n  {Words(words)}" : "";

        // Only the second job is waited for, so that it is in the queue whatever becomes of the tasks or of this shell.
        var ofArray = Own([.. options.Where(option => option is not ("-W" or "--wait"))]);
        var ofFinish = Own(options);
        const string NoId =
            "sbatch gave no job id. If squeue shows the shards, finish with sweep run once they have ended.";
        return $$"""
            #!/bin/sh
            set -eu
            mkdir -p {{Quote(Logs)}}

            # sbatch ends with ID, or with ID;CLUSTER where it had a choice. An id means something only on its cluster.
            # Where it waits, it gives the id and then fails if the job does.
            read_job() {
              line=$(printf '%s\n' "$1" | tail -n 1)
              job=${line%%;*} cluster=
              case $line in *';'*) cluster=${line#*;} ;; esac
              case $job in '' | *[!0-9]*)
                [ $status -ne 0 ] || echo "{{NoId}}" >&2
                exit 1 ;;
              esac
            }

            # A task that is requeued goes on from the parts that it had finished.
            status=0
            printed=$(unset SBATCH_WAIT; sbatch {{common}} \
              --job-name={{Quote(Name)}} --output={{Log("shard-%A-%a")}}{{ofArray}} \
              --array=0-{{Shards - 1}}{{(AtOnce is null ? "" : $"%{AtOnce}")}} \
              --wrap={{Quote($"{run} --shard \"$SLURM_ARRAY_TASK_ID/{Shards}\"")}}) || status=$?
            read_job "$printed"
            echo "Submitted job $job${cluster:+ on $cluster}: an array of {{Shards}} shards."

            # However the tasks end, this job computes what they left, and then makes the contours, pictures and report.
            status=0
            printed=$(sbatch {{common}} \
              --job-name={{Quote(Name + "-finish")}} --output={{Log("finish-%j")}}{{ofFinish}} \
              --dependency="afterany:$job" ${cluster:+"--clusters=$cluster"} \
              --wrap={{Quote(run)}}) || status=$?
            read_job "$printed"
            echo "Submitted job $job${cluster:+ on $cluster}: it finishes the run when the array has ended."
            if [ $status -ne 0 ]; then
              printf 'Job %s failed. Its log is in %s.\n' "$job" {{Quote(Logs)}} >&2
              exit {{JobFailed}}
            fi

            """;
    }

    private void Check()
    {
        if (Shards < 1)
        {
            throw new InputException($"--shards must be at least 1, not {Shards}.");
        }

        if (AtOnce < 1)
        {
            throw new InputException($"--shards must let at least 1 task run at once, not {AtOnce}.");
        }

        var names = Options.Select(option => option.Split('=')[0]);
        if (names.FirstOrDefault(name => name is "--array" or ['-', 'a', ..] or "--wrap") is { } reserved)
        {
            throw new InputException(
                $"sweep submit sets sbatch's {reserved} itself. Use --shards for the size of the array, as in "
                + "--shards 100, or --shards 100%10 to run 10 tasks at once.");
        }

        if (Options is [var stray, ..] && !stray.StartsWith('-'))
        {
            throw new InputException(
                $"'{stray}' is not an option for sbatch. Give one study, and put sbatch's options after --.");
        }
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
