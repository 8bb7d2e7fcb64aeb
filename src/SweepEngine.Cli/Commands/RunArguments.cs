using System.CommandLine;
using System.Globalization;
using SweepEngine.Kernels.Backends;
using SweepEngine.Studies;

namespace SweepEngine.Cli.Commands;

/// <summary>The options that several commands share. Each command adds the ones it has.</summary>
internal sealed class RunArguments
{
    public Option<string> Out { get; } =
        new("--out") { Description = "The results folder. Default: out/<study name>.", HelpName = "DIR" };

    public Option<string> Backend { get; } = new("--backend")
    {
        Description = "Where to compute. Default: auto, which adds graphics cards to the processor in a long run.",
        HelpName = string.Join('|', BackendCatalog.Names),
    };

    public Option<string> Threads { get; } =
        new("--threads") { Description = "Processor threads. Default: all cores.", HelpName = "N" };

    public Option<string> Shard { get; } =
        new("--shard") { Description = "Compute only share I, from 0, of N.", HelpName = "I/N" };

    public Option<bool> PointsOnly { get; } =
        new("--points-only") { Description = "No curves, diagrams, pictures or report." };

    public Option<bool> Force { get; } = new("--force") { Description = "Replace the results that the folder holds." };

    public static int Whole(string option, string text) =>
        int.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new InputException($"{option} takes a whole number, not '{text}'.");

    public string Folder(ParseResult parsed, string given, StudyDefinition study) => parsed.GetValue(Out) switch
    {
        null when StudyArguments.IsResults(given) => given,
        null => Path.Combine("out", study.Name),
        "" => throw new InputException("--out needs the name of a folder."),
        var folder => folder,
    };

    public RunOptions Options(ParseResult parsed, Action<string> warn, IProgress<RunProgress>? progress = null) => new()
    {
        Backend = parsed.GetValue(Backend) ?? BackendCatalog.Auto,
        Threads = parsed.GetValue(Threads) is { } threads ? Whole(Threads.Name, threads) : null,
        Shard = parsed.GetValue(Shard)?.Split('/') switch
        {
            null => null,
            [var index, var count] => new Shard(Whole(Shard.Name, index), Whole(Shard.Name, count)),
            _ => throw new InputException("--shard takes I/N, such as 0/4 for the first of four shares."),
        },
        PointsOnly = parsed.GetValue(PointsOnly),
        Force = parsed.GetValue(Force),
        Progress = progress,
        Warn = warn,
    };
}
