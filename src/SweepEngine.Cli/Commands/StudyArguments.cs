using System.CommandLine;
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

    public Argument<string> Path { get; } = new("STUDY") { Description = "A study file." };

    public Option<string[]> Settings { get; } = new("--set")
    {
        Description = "Change a parameter or a start: NAME=1.5, NAME=0,1,5 or NAME=FROM:TO:COUNT. May be repeated.",
        HelpName = "NAME=VALUES",
    };

    public StudyDefinition Load(ParseResult parsed, Terminal terminal)
    {
        var study = StudyLoader.Load(parsed.GetRequiredValue(Path), parsed.GetValue(Settings) ?? []);
        foreach (var warning in study.Warnings)
        {
            terminal.Warn(warning);
        }

        return study;
    }
}
