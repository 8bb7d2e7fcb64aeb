using System.CommandLine;
using SweepEngine.Kernels.Backends;
using SweepEngine.Planning;
using SweepEngine.Runs;

namespace SweepEngine.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var run = new RunArguments();
        var command = new Command("check", "Check a study, and estimate its time and disk.") { run.Backend, run.Threads };
        var arguments = new StudyArguments(command);
        command.SetAction(parsed =>
        {
            var study = arguments.Load(parsed, terminal);
            var shape = new RunShape(study);
            using var choice = new BackendChoice(run.Options(parsed, terminal.Warn));
            terminal.Out.WriteLine($"{study.Name}: a valid {study.Analysis.Name} study");
            terminal.Line(
                "states", study.Model.States is [] ? "none" : string.Join(", ", study.Model.States.Select(state => state.Name)));
            foreach (var axis in study.Plan.Axes)
            {
                terminal.Line("axis", Describe(axis));
            }

            terminal.Line("points", $"{study.Plan.Count:N0}");
            foreach (var table in shape.Stored(1))
            {
                terminal.Line("table", $"{table.Name}: {string.Join(", ", table.Columns.Select(column => column.Name))}");
            }

            Estimate(terminal, shape, choice.Backend.Value);
        });
        return command;
    }

    private static void Estimate(Terminal terminal, RunShape shape, IBackend backend)
    {
        terminal.Line("back end", $"{backend.Name} ({backend.Description})");
        var cost = CostEstimate.Measure(shape, backend, terminal.Cancellation);
        var sample = Amounts.Count(cost.Sampled, "point");
        var (time, basis) = (Amounts.Time(cost.Seconds), $"from a sample of {sample}");
        terminal.Line("time", cost.Kind switch
        {
            EstimateKind.AtLeast => $"at least {time}: a sample of {sample} was not finished in the time allowed",
            EstimateKind.AtMost => $"at most about {time}, {basis}",
            _ => $"about {time}, {basis}",
        } + (cost.Compiling >= 1 ? $", and {Amounts.Time(cost.Compiling)} to compile" : ""));
        var room = DiskNeed.Free("out") is { } free ? $"; {Amounts.Bytes(free)} is free here" : "";
        terminal.Line("disk", $"about {Amounts.Bytes(cost.Bytes)}{room}");
    }

    private static string Describe(Axis axis) => axis switch
    {
        RangeAxis range =>
            $"{axis.Names[0]}: {axis.Count:N0} values from {range.From} to {range.To}{(range.Logarithmic ? ", log scale" : "")}",
        ListAxis list => $"{axis.Names[0]}: {Some([.. list.Values.Select(value => $"{value}")])}",
        CaseAxis cases => $"case: {Some(cases.Cases)}",
        _ => $"{string.Join(", ", axis.Names)}: {Amounts.Count(axis.Count, "combination")}",
    };

    private static string Some(IReadOnlyList<string> items) =>
        items.Count <= 8 ? string.Join(", ", items) : $"{string.Join(", ", items.Take(6))}, ... ({items.Count:N0} in all)";
}
