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

    /// <summary>One for each table of the shape. They hold the rows of the first <see cref="Done"/> points.</summary>
    public TableBuffer[] Tables => tables;

    /// <summary>Held while the part is changed or saved.</summary>
    public Lock Gate { get; } = new();

    public int Done => tables[0].Count;

    public bool IsWhole => Done == range.Count;

    /// <summary>The value of <see cref="Environment.TickCount64"/> when the part was opened or last saved.</summary>
    public long SavedAt { get; set; } = Environment.TickCount64;

    /// <summary>Takes the results of some points, which start at <paramref name="offset"/> in their batch.</summary>
    public void Add(PointRange points, PointBatch batch, int offset, ResultRows[] results)
    {
        early.Add(new Arrival(points, batch, offset, results));
        while (early.Find(arrival => arrival.Points.First == range.First + Done) is { } next)
        {
            early.Remove(next);
            for (var table = 0; table < tables.Length; table++)
            {
                shape.Append(tables[table], next.Results[table], next.Batch, next.Offset, next.Points);
            }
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

    private sealed record Arrival(PointRange Points, PointBatch Batch, int Offset, ResultRows[] Results);
}
