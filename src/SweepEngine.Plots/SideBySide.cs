using System.Runtime.ExceptionServices;
using SweepEngine.Continuation;

namespace SweepEngine.Plots;

/// <summary>Does jobs on all cores, and fails as a plain loop would.</summary>
internal static class SideBySide
{
    /// <summary>Does the jobs 0 to <paramref name="count"/> - 1, at most so many at once.</summary>
    public static void For(int count, Action<int> job, int mostAtOnce = int.MaxValue)
    {
        if (count == 1)
        {
            job(0);
            return;
        }

        try
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = mostAtOnce }, job);
        }
        catch (AggregateException several)
        {
            // Callers tell a full disk from bad input, and both from a mishap, by the exception's type.
            var errors = several.InnerExceptions;
            ExceptionDispatchInfo.Throw(errors.FirstOrDefault(error => !Mishap.Is(error)) ?? errors[0]);
        }
    }

    public static void Do(params Action[] jobs) => For(jobs.Length, job => jobs[job]());
}
