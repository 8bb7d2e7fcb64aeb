using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>Splits a run's wall time into stages. Compiling is taken out of whichever stage it held up.</summary>
internal sealed class Timings
{
    public const string Starting = "starting", Compiling = "compiling", Computing = "computing", Writing = "writing";
    public const string Deriving = "deriving", Drawing = "drawing";

    private static readonly string[] Stages = [Starting, Compiling, Computing, Writing, Deriving, Drawing];

    private readonly double[] seconds = new double[Stages.Length];
    private WorkClock clock = new();
    private string stage = Starting;

    public void Begin(string next)
    {
        seconds[Array.IndexOf(Stages, Compiling)] += clock.Compiling;
        seconds[Array.IndexOf(Stages, stage)] += clock.Working;
        clock = new WorkClock();
        stage = next;
    }

    /// <summary>Puts some of an ended stage's time down to another.</summary>
    public void Move(double time, string from, string to)
    {
        time = Math.Min(time, seconds[Array.IndexOf(Stages, from)]);
        seconds[Array.IndexOf(Stages, from)] -= time;
        seconds[Array.IndexOf(Stages, to)] += time;
    }

    public StageTime[] End()
    {
        Begin(stage);
        return Array.ConvertAll(Stages, name => new StageTime(name, seconds[Array.IndexOf(Stages, name)]));
    }
}
