using Spectre.Console;
using SweepEngine.Runs;

namespace SweepEngine.Cli;

/// <summary>
/// Shows a run's progress from a thread of its own: a bar on a screen, and a line now and then in a log.
/// </summary>
internal sealed class ProgressDisplay : IProgress<RunProgress>, IDisposable
{
    /// <summary>A quick run ends during this first wait, and so never loads the library that draws the bar.</summary>
    private const double FirstWaitSeconds = 0.4;

    /// <summary>In a log the wait doubles from the first to the longest, so that a long run writes few lines.</summary>
    private const double FirstLogSeconds = 2, LongestLogSeconds = 60;

    private const double BarRefreshSeconds = 0.2;

    /// <summary>Writing the last parts may take this long.</summary>
    private const double OverdueSeconds = 2;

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

    public void Report(RunProgress value)
    {
        reportedAt = Environment.TickCount64;
        latest = value;
    }

    public void Warn(string warning)
    {
        if (screen is { } aboveBar)
        {
            aboveBar.WriteLine($"warning: {warning}");
        }
        else
        {
            terminal.Warn(warning);
        }
    }

    public void Dispose()
    {
        ended.TrySetResult();
        thread.Join();
    }

    /// <summary>An estimate that has run out was wrong, and nothing is known of the points in hand.</summary>
    public static string TimeLeft(double estimate, double sinceReport) => sinceReport > estimate + OverdueSeconds
        ? $", time left unknown: the points in hand have taken {Amounts.Time(sinceReport)} so far"
        : $", {Amounts.Time(Math.Max(1, estimate - sinceReport))} left";

    private void Show()
    {
        // A program that shows the progress itself, as the R and Python packages do, asks for frequent, marked lines.
        var isForProgram = !terminal.IsInteractive && Environment.GetEnvironmentVariable("SWEEP_PROGRESS") is "lines";
        var wait = TimeSpan.FromSeconds(terminal.IsInteractive || isForProgram ? FirstWaitSeconds : FirstLogSeconds);
        while (!ended.Task.Wait(wait))
        {
            if (terminal.IsInteractive)
            {
                ShowBar();
                return;
            }

            var line = latest is { Stage: RunStage.Computing } ? $"{Percent():0}%, {Describe()}" : Describe();
            terminal.Error.WriteLine(isForProgram ? $"progress: {line}" : line);
            if (!isForProgram)
            {
                wait = TimeSpan.FromSeconds(Math.Min(LongestLogSeconds, 2 * wait.TotalSeconds));
            }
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
                    task.Value = Percent();
                    task.Description = Describe();
                    context.Refresh();
                }
                while (!ended.Task.Wait(TimeSpan.FromSeconds(BarRefreshSeconds)));
            });
    }

    private double Percent() => latest is { } now ? Math.Floor(100.0 * now.Done / now.Total) : 0;

    private string Describe() => latest switch
    {
        null => "starting",
        { Stage: RunStage.Deriving } => "making curves and summary tables",
        { Stage: RunStage.Drawing } => "drawing",
        var now => $"{now.Done:N0} of {now.Total:N0} points{TimeLeft(now)}",
    };

    /// <summary>It counts down between reports, which may be many seconds apart.</summary>
    private string TimeLeft(RunProgress progress)
    {
        if (progress.Remaining is not { } left)
        {
            return "";
        }

        var sinceReport = (Environment.TickCount64 - reportedAt) / 1000.0;
        return TimeLeft(left.TotalSeconds, sinceReport);
    }
}
