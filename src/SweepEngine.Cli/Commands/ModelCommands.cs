using System.CommandLine;
using SweepEngine.Studies;

namespace SweepEngine.Cli.Commands;

/// <summary>The commands that help to write a study.</summary>
internal static class ModelCommands
{
    public static Command Models(Terminal terminal)
    {
        var command = new Command("models", "List the built-in models.");
        command.SetAction(_ =>
        {
            var width = BuiltInModels.Names.Max(name => name.Length);
            foreach (var name in BuiltInModels.Names)
            {
                terminal.Out.WriteLine($"{name.PadRight(width)}  {BuiltInModels.Description(name)}");
            }
        });
        return command;
    }

    public static Command Schema(Terminal terminal)
    {
        var command = new Command(
            "schema", "Print the JSON Schema of study files, with which an editor completes keys.");
        command.SetAction(_ => terminal.Out.Write(StudySchema.Read()));
        return command;
    }

    public static Command New(Terminal terminal)
    {
        var model = new Argument<string>("MODEL") { Description = "A name from `sweep models`." };
        var command = new Command("new", "Print a commented study to start from.") { model };
        command.SetAction(parsed => terminal.Out.Write(BuiltInModels.Starter(parsed.GetRequiredValue(model))));
        return command;
    }
}
