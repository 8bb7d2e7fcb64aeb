using System.CommandLine;
using System.CommandLine.Invocation;
using SweepEngine.Cli.Commands;
using SweepEngine.Kernels.Backends;
using SweepEngine.Storage;

namespace SweepEngine.Cli;

/// <summary>
/// The <c>sweep</c> command: its subcommands, and the exit code and message for each way in which one can end.
/// </summary>
internal static class Sweep
{
    private const string HowToGoOn = "Finished work is kept: run the same command again, without --force, to go on.";

    public static string Interrupted(string[] arguments) => $"Interrupted.{Kept(arguments, " ")}";

    public static int Run(string[] arguments, Terminal terminal)
    {
        var root = new RootCommand("Maps how a model's dynamics depend on its parameters.")
        {
            RunCommand.Create(terminal),
            ExploreCommand.Create(terminal),
            CheckCommand.Create(terminal),
            ModelCommands.Models(terminal),
            ModelCommands.New(terminal),
            ModelCommands.Schema(terminal),
            DeviceCommands.Devices(terminal),
            DeviceCommands.Kernel(terminal),
            ResultCommands.Plot(terminal),
            ResultCommands.Export(terminal),
            VerifyCommand.Create(terminal),
            SubmitCommand.Create(terminal),
        };
        root.Options.OfType<VersionOption>().Single().Action = new VersionAction();

        // Without a replacer, an argument that starts with @ is a path and not a file of more arguments.
        var parser = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = root.Parse(arguments is [] ? ["--help"] : arguments, parser);
        if (parsed.Action is ParseErrorAction refusal)
        {
            // A page of help would push the mistake off the screen.
            refusal.ShowHelp = false;
        }

        try
        {
            var status = parsed.Invoke(new InvocationConfiguration
            {
                Output = parsed.Errors.Count > 0 ? terminal.Error : terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
            });
            return parsed.Errors.Count > 0 ? ExitCode.BadInput : status;
        }
        catch (Exception error)
        {
            var cause = error is AggregateException several ? several.Flatten().InnerExceptions[0] : error;
            var (status, message) = Explain(cause, arguments);
            terminal.Error.WriteLine(message);
            return status;
        }
    }

    /// <summary>Only a run can be resumed.</summary>
    private static string Kept(string[] arguments, string gap) => arguments is ["run", ..] ? gap + HowToGoOn : "";

    private static (int Status, string Message) Explain(Exception error, string[] arguments) => error switch
    {
        InputException => (ExitCode.BadInput, error.Message),
        OperationCanceledException => (ExitCode.Interrupted, Interrupted(arguments)),
        IOException full when SystemError.IsFull(full) =>
            (ExitCode.Failed, $"The disk is full, so make room. {error.Message}{Kept(arguments, "\n")}"),
        DeviceException or IOException or UnauthorizedAccessException => (ExitCode.Failed, error.Message),
        OutOfMemoryException =>
            (ExitCode.Failed, $"The memory ran out, so allow more or use fewer --threads.{Kept(arguments, "\n")}"),
        _ => (ExitCode.Failed, $"sweep has a fault. Please report it with the study and these lines:\n{error}"),
    };
}
