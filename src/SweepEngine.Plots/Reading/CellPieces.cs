namespace SweepEngine.Plots.Reading;

/// <summary>
/// Cuts a run of rows into pieces whose points share one cell and one outcome, so that a reader decides once for each
/// piece and not for each point.
/// </summary>
internal ref struct CellPieces
{
    private readonly ReadOnlySpan<byte> outcomes;
    private readonly Binning along;
    private readonly long first;
    private readonly int lineCell;
    private readonly int cellStride;
    private int outcomeEnd;

    public CellPieces(Binning x, Binning y, in RowRun run, byte[] outcomes)
    {
        this.outcomes = run.In(outcomes);
        along = run.AlongX ? x : y;
        first = run.AlongX ? run.X : run.Y;
        lineCell = run.AlongX ? y.Cell(run.Y) * x.Count : x.Cell(run.X);
        cellStride = run.AlongX ? 1 : x.Count;
    }

    /// <summary>The piece's first point, counted from the run's.</summary>
    public int Start { get; private set; }

    public int Length { get; private set; }

    public byte Outcome { get; private set; }

    /// <summary>Its cell's place along the axis that the run follows.</summary>
    public int CellAlong { get; private set; }

    /// <summary>Its cell, counted row by row.</summary>
    public readonly int Cell => lineCell + CellAlong * cellStride;

    public bool MoveNext()
    {
        Start += Length;
        if (Start == outcomes.Length)
        {
            return false;
        }

        if (Start == outcomeEnd)
        {
            Outcome = outcomes[Start];
            var same = outcomes[Start..].IndexOfAnyExcept(Outcome);
            outcomeEnd = same < 0 ? outcomes.Length : Start + same;
        }

        CellAlong = along.Cell(first + Start);
        Length = (int)Math.Min(outcomeEnd, along.End(CellAlong) - first) - Start;
        return true;
    }
}
