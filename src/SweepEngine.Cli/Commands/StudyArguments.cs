using System.CommandLine;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Cli.Commands;

/// <summary>
/// The <c>STUDY</c> argument and the <c>--set</c> option, which every command that takes a study has.
/// </summary>
internal sealed class StudyArguments
{
    public StudyArguments(Command command)
    {
        command.Add(Path);
        command.Add(Settings);
    }

    public Argument<string> Path { get; } = new("STUDY") { Description = "A study file, or a results folder." };

    public Option<string[]> Settings { get; } = new("--set")
    {
        Description = "Change a parameter or a start: NAME=1.5, NAME=0,1,5 or NAME=FROM:TO:COUNT. May be repeated.",
        HelpName = "NAME=VALUES",
    };

    public StudyDefinition Load(ParseResult parsed, Terminal terminal)
    {
        var path = parsed.GetRequiredValue(Path);
        var settings = parsed.GetValue(Settings) ?? [];
        var study = IsResults(path) ? Stored(path, settings) : StudyLoader.Load(path, settings);
        foreach (var warning in study.Warnings)
        {
            terminal.Warn(warning);
        }

        return study;
    }

    /// <summary>Whether a path is that of a results folder, which holds its study.</summary>
    public static bool IsResults(string path) => Directory.Exists(path) && File.Exists(new RunFolder(path).Manifest);

    private static StudyDefinition Stored(string folder, string[] settings)
    {
        var manifest = StoredRun.Open(folder).Manifest;
        var study = StudyLoader.Parse(manifest.Study, manifest.Name, folder, settings);
        return study.Plan.Axes.All(axis => axis.IsAtHand)
            ? study
            : throw new InputException(
                $"{folder} has no copy of the points or the arrays that its study reads. Give the study file instead.");
    }
}
