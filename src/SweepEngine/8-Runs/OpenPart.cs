using SweepEngine.Planning;
using SweepEngine.Results;
using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>
/// A part that is being computed. Batches arrive in any order, and their rows are kept in the order of the points.
/// </summary>
internal sealed class OpenPart(RunShape shape, int number, PointRange range, TableBuffer[] tables)
{
    private readonly List<Arrival> early = [];

    public int Number => number;

    public PointRange Range => range;

    /// <summary>One for each table of the shape.</summary>
    public TableBuffer[] Tables => tables;

    /// <summary>Held while the part is changed or saved.</summary>
    public Lock Gate { get; } = new();

    /// <summary>How many points from the start have all their rows. Later rows of <c>points</c> may have gaps.</summary>
    public int Done { get; set; }

    public bool IsWhole => Done == range.Count;

    /// <summary>The value of <see cref="Environment.TickCount64"/> when the part was opened or last saved.</summary>
    public long SavedAt { get; set; } = Environment.TickCount64;

    /// <summary>Takes the results of some points, which start at <paramref name="offset"/> in their batch.</summary>
    public void Add(PointRange points, PointBatch batch, int offset, ResultRows[] results)
    {
        // A row of points has a known place. In the other tables it follows from how many rows the earlier points have.
        shape.Place(tables[0], (int)(points.First - range.First), results[0], batch, offset, points);
        var arrival = new Arrival(points, batch, offset, results[1..]);
        if (!IsNext(arrival))
        {
            // The worker's next batch will reuse these columns.
            early.Add(arrival.Others.Length == 0
                ? arrival
                : arrival with { Batch = Copy(batch), Others = Array.ConvertAll(arrival.Others, Copy) });
            return;
        }

        for (; arrival is not null; arrival = early.Find(IsNext))
        {
            early.Remove(arrival);
            for (var other = 0; other < arrival.Others.Length; other++)
            {
                var table = tables[1 + other];
                shape.Place(table, table.Count, arrival.Others[other], arrival.Batch, arrival.Offset, arrival.Points);
            }

            Done += arrival.Points.Count;
        }
    }

    public Tally Count()
    {
        var tally = new Tally();
        var points = tables[0];
        for (var index = 0; index < points.Columns.Count; index++)
        {
            if (points.Columns[index] is not { Axis: null, Name: Tally.Status or Tally.Regime, Text: { } text } column)
            {
                continue;
            }

            for (ReadOnlySpan<double> codes = points[index]; !codes.IsEmpty;)
            {
                var run = Repeats.Length(codes);
                if (!double.IsNaN(codes[0]))
                {
                    tally.Add(column.Name, text((long)codes[0]), run);
                }

                codes = codes[run..];
            }
        }

        return tally;
    }

    private static ResultRows Copy(ResultRows rows) =>
        rows with { Columns = Array.ConvertAll(rows.Columns, column => column[..rows.Count]) };

    private static PointBatch Copy(PointBatch batch) =>
        batch with { Columns = Array.ConvertAll(batch.Columns, column => column[..batch.Count]) };

    private bool IsNext(Arrival arrival) => arrival.Points.First == range.First + Done;

    private sealed record Arrival(PointRange Points, PointBatch Batch, int Offset, ResultRows[] Others);
}
