using Spectre.Console;
using SweepEngine.Runs;

namespace SweepEngine.Cli;

/// <summary>Shows a run's progress from a thread of its own: a bar on a screen, and a line now and then in a log.</summary>
internal sealed class ProgressDisplay : IProgress<RunProgress>, IDisposable
{
    private readonly Terminal terminal;
    private readonly Thread thread;
    private readonly TaskCompletionSource ended = new();
    private volatile RunProgress? latest;
    private long reportedAt;
    private volatile IAnsiConsole? screen;

    public ProgressDisplay(Terminal terminal)
    {
        this.terminal = terminal;
        thread = new Thread(Show) { Name = "progress", IsBackground = true };
        thread.Start();
    }

    public void Report(RunProgress value) => (latest, reportedAt) = (value, Environment.TickCount64);

    public void Warn(string warning) => (screen is null ? terminal.Warn : (Action<string>)WarnAboveBar)(warning);

    public void Dispose()
    {
        ended.TrySetResult();
        thread.Join();
    }

    private void Show()
    {
        // A program that shows the progress itself, as the R and Python packages do, asks for frequent and marked lines.
        var isForProgram = !terminal.IsInteractive && Environment.GetEnvironmentVariable("SWEEP_PROGRESS") is "lines";

        // A quick run ends during the first wait, and so never loads the library that draws the bar.
        var wait = TimeSpan.FromSeconds(terminal.IsInteractive || isForProgram ? 0.4 : 2);
        while (!ended.Task.Wait(wait))
        {
            if (terminal.IsInteractive)
            {
                ShowBar();
                return;
            }

            var line = latest is { Stage: RunStage.Computing } ? $"{Share():0}%, {Describe()}" : Describe();
            terminal.Error.WriteLine(isForProgram ? $"progress: {line}" : line);
            wait = isForProgram ? wait : TimeSpan.FromSeconds(Math.Min(60, 2 * wait.TotalSeconds));
        }
    }

    private void ShowBar()
    {
        screen = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal.Error) });
        screen.Progress()
            .AutoClear(true)
            .AutoRefresh(false)
            .Columns(new ProgressBarColumn { Width = 24 }, new PercentageColumn(), new TaskDescriptionColumn())
            .Start(context =>
            {
                var task = context.AddTask(Describe());
                do
                {
                    (task.Value, task.Description) = (Share(), Describe());
                    context.Refresh();
                }
                while (!ended.Task.Wait(TimeSpan.FromSeconds(0.2)));
            });
    }

    private void WarnAboveBar(string warning) => screen!.WriteLine($"warning: {warning}");

    private double Share() => latest is { } now ? Math.Floor(100.0 * now.Done / now.Total) : 0;

    private string Describe() => latest switch
    {
        null => "starting",
        { Stage: RunStage.Deriving } => "making curves and summary tables",
        { Stage: RunStage.Drawing } => "drawing",
        var now => $"{now.Done:N0} of {now.Total:N0} points" + (now.Remaining is { } left
            ? $", {Amounts.Time(Math.Max(1, left.TotalSeconds - (Environment.TickCount64 - reportedAt) / 1000.0))} left"
            : ""),
    };
}
