using SweepEngine.Continuation.Algebra;
using SweepEngine.Continuation.Slices;

namespace SweepEngine.Continuation.Paths;

/// <summary>
/// The loop of continuation for one branch: take a step, look for its end and its bifurcations, and keep its vertices.
/// </summary>
/// <param name="start">Where the branch was first met.</param>
/// <param name="outputPoints">For each parameter.</param>
/// <param name="known">Gets this branch's solutions at the output points, and holds those of earlier branches.</param>
internal sealed class BranchWalk(CurvePoint start, OutputPoints[] outputPoints, KnownSolutions known)
{
    /// <summary>In one direction. A plain branch takes about a hundred, so one that takes more has no end.</summary>
    private const int MostSteps = 4000;

    /// <summary>For the steps in one direction, so that one hard branch leaves time for the others.</summary>
    private const double MostWork = 3 * WorkCounter.Second;

    /// <summary>
    /// A branch that stalls this near an end of a range has reached it. Many models have no solution at the very end,
    /// where a rate or a capacity is 0.
    /// </summary>
    private const double NearRangeEnd = 1e-5;

    /// <summary>At the start, a parameter that moves at less than this fraction of the other's pace is held.</summary>
    private const double LeastRelativePace = 1e-6;

    /// <summary>
    /// A parameter that changes by less over a step is held: the curve runs along a line of the grid.
    /// </summary>
    private const double LeastParameterChange = 1e-10;

    /// <summary>Neighbouring vertices may be merged only if their parameters agree to rounding.</summary>
    private const double SameVertexParameter = 1e-13;

    /// <summary>Their states must then agree to this, as they do when a bifurcation lies on an output point.</summary>
    private const double SameVertexTolerance = 1e-7;

    /// <summary>A return within so many vertices is no loop, but the other side of a fold at an output point.</summary>
    private const int ShortestLoop = 3;

    private readonly ParameterSlice slice = start.Curve.Slice;
    private readonly HashSet<Solution> own = new(ReferenceEqualityComparer.Instance);
    private bool hasNewCheckpoint;

    public List<Solution> Vertices { get; } = [];

    public List<CurvePoint> Bifurcations { get; } = [];

    public List<BranchEnd> Ends { get; } = [];

    /// <summary>Whether it met an earlier branch at its very first checkpoint, and so is that branch.</summary>
    public bool IsRepeat { get; private set; }

    /// <summary>The <see cref="Mishap"/> that ended it in some direction, if any.</summary>
    public Exception? Failure { get; private set; }

    /// <summary>Adds a vertex at which the branch's own equations are singular, such as its birth.</summary>
    public void AddLimit(Solution limit) => Vertices.Add(Snapped(limit, _ => true));

    /// <summary>Follows the branch along a point's tangent, and says why it goes no further.</summary>
    public Ending Run(CurvePoint at, TestFunctions tests)
    {
        try
        {
            return Walk(at, tests);
        }
        catch (Exception error) when (Vertices.Count > 1 && Mishap.Is(error))
        {
            // The vertices so far are sound. With fewer there is no branch to end, and the caller leaves the note.
            Failure = error;
            return Ending.Failed;
        }
    }

    private Ending Walk(CurvePoint at, TestFunctions tests)
    {
        var paces = at.Curve.Parameters(at.Tangent!);
        bool Moves(int parameter) => Math.Abs(paces[parameter]) > LeastRelativePace * paces.MaxNorm();
        tests.Annotate(at);
        if (own.Count == 0 && Keep(at, Moves) is { } endAtStart)
        {
            return endAtStart;
        }

        var stepper = new PseudoArclengthStepper(outputPoints);
        var work = 0.0;
        for (var steps = 0; !stepper.IsLeaving(at); steps++)
        {
            if (steps == MostSteps || work > MostWork)
            {
                return Ending.WorkLimit;
            }

            var spentBefore = slice.Work.Spent;
            at = at.Adapted();
            if (stepper.Advance(at) is not { } step)
            {
                return stepper.IsLeaving(at, within: NearRangeEnd) ? Ending.Range : at.Curve.StallReason;
            }

            // The work on output points is not counted, so that a finer range does not cut a branch shorter.
            work += slice.Work.Spent - spentBefore;
            if (Record(step, tests) is { } ending)
            {
                return ending;
            }

            at = step.To;
        }

        return Ending.Range;
    }

    /// <summary>Keeps the vertices of a step, and says why the branch ends in it, if it does.</summary>
    private Ending? Record(ContinuationStep step, TestFunctions tests)
    {
        bool Moves(int parameter) =>
            Math.Abs(step.To.Parameter(parameter) - step.From.Parameter(parameter)) > LeastParameterChange;

        var end = tests.FindEnd(step);
        var points = PointsOf(step, end?.Last ?? step.To);
        List<CurvePoint> found = [.. tests.FindBifurcations(step, points)];
        foreach (var point in points.Skip(1).Concat(found).OrderBy(point => point.Position))
        {
            tests.Annotate(point);
            if (Keep(point, Moves) is { } ending)
            {
                return ending;
            }
        }

        if (end is null)
        {
            return null;
        }

        Ends.Add(end);
        if (end.Limit is not null)
        {
            AddLimit(end.Limit);
        }

        return end.Reason;
    }

    /// <summary>In order: a step's start, its turning points and output points, and its last point.</summary>
    private List<CurvePoint> PointsOf(ContinuationStep step, CurvePoint last)
    {
        var turns = Enumerable.Range(0, outputPoints.Length)
            .SelectMany(step.TurningPoints)
            .Where(position => position < last.Position)
            .Order();
        List<CurvePoint> points = [step.From, .. turns.Select(position => step.At(position)), last];

        // Between two of these every parameter is monotonic, so it passes each output point at most once.
        var pieces = points.Count - 1;
        for (var i = 0; i < pieces; i++)
        {
            var low = points[i];
            var high = points[i + 1];
            for (var k = 0; k < outputPoints.Length; k++)
            {
                foreach (var value in outputPoints[k].Between(low.Parameter(k), high.Parameter(k)))
                {
                    points.Add(step.AtParameter(k, value, low, high));
                }
            }
        }

        return [.. points.Where(point => point.Spectrum is not null).OrderBy(point => point.Position)];
    }

    /// <summary>
    /// Puts a solution exactly on any output point that it is within rounding of. It is marked as lying there only for
    /// a parameter that moves, since a curve that runs along a line does not cross it.
    /// </summary>
    private Solution Snapped(Solution solution, Func<int, bool> moves)
    {
        for (var k = 0; k < outputPoints.Length; k++)
        {
            if (outputPoints[k].Near(solution.Parameters[k]) is { } value)
            {
                solution.Parameters[k] = value;
                solution.IsAtStudyValue |= moves(k) && outputPoints[k].IsStudyValue(value);
                solution.IsOnGrid |= moves(k) && outputPoints[k].IsGridLine(value);
            }
        }

        return solution;
    }

    private Ending? Keep(CurvePoint point, Func<int, bool> moves)
    {
        var solution = Snapped(point.Solution, moves);
        if (point.Kind is not null)
        {
            if (EarlierPassage(point) is { } earlier && CloseLoopAt(earlier.Solution))
            {
                // The bifurcation before this one was a repeat too.
                Vertices.Add(solution);
                Bifurcations.RemoveAt(Bifurcations.Count - 1);
                return Ending.Closed;
            }

            Bifurcations.Add(point);
        }

        if (Vertices is [.., var last]
            && last.ParameterDistance(solution) < SameVertexParameter
            && KnownSolutions.AreSame(slice, last, solution, SameVertexTolerance))
        {
            var merged = point.Kind is not null ? solution : last;
            merged.IsAtStudyValue = last.IsAtStudyValue || solution.IsAtStudyValue;
            merged.IsOnGrid = last.IsOnGrid || solution.IsOnGrid;
            Vertices[^1] = merged;
            return null;
        }

        Vertices.Add(solution);
        return Register(solution, moves);
    }

    /// <summary>
    /// A loop too small to reach an output point is known by its bifurcations, which come round again. It takes two in
    /// a row, since a branch that crosses itself passes one point twice.
    /// </summary>
    private CurvePoint? EarlierPassage(CurvePoint point)
    {
        bool AreSame(CurvePoint a, CurvePoint b) => KnownSolutions.AreSame(slice, a.Solution, b.Solution);

        return Bifurcations is [.., var last] && !AreSame(last, point)
            ? Bifurcations.Skip(1).Where((next, i) => AreSame(next, point) && AreSame(Bifurcations[i], last))
                .FirstOrDefault()
            : null;
    }

    /// <summary>Makes a solution known, and says if it closes the branch or joins it to another.</summary>
    private Ending? Register(Solution solution, Func<int, bool> moves)
    {
        for (var k = 0; k < solution.Parameters.Length; k++)
        {
            var value = solution.Parameters[k];
            if (!moves(k) || outputPoints[k].Near(value) is null)
            {
                continue;
            }

            var isCheckpoint = OutputPoints.IsCheckpoint(value);
            if ((isCheckpoint || value == start.Solution.Parameters[k]) && known.Find(k, solution) is { } met)
            {
                if (own.Contains(met) && CloseLoopAt(met))
                {
                    return Ending.Closed;
                }

                if (!own.Contains(met) && isCheckpoint)
                {
                    IsRepeat = !hasNewCheckpoint;
                    return Ending.Joins;
                }
            }

            hasNewCheckpoint |= isCheckpoint;
            known.Add(k, solution);
        }

        own.Add(solution);
        return null;
    }

    /// <summary>If a return to a vertex makes a loop, drops the vertices before that one.</summary>
    private bool CloseLoopAt(Solution vertex)
    {
        var first = Vertices.FindIndex(other => ReferenceEquals(other, vertex));
        if (first >= Vertices.Count - ShortestLoop)
        {
            return false;
        }

        Vertices.RemoveRange(0, Math.Max(0, first));
        return true;
    }
}
