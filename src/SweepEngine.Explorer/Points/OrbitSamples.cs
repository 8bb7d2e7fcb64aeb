using SweepEngine.Storage;

namespace SweepEngine.Explorer.Points;

/// <summary>Chooses the times at which an orbit is drawn, and tells whether they can follow it.</summary>
internal static class OrbitSamples
{
    private const int Count = 2001;

    /// <summary>With more peaks and troughs than this, the swings of a series run together on the page.</summary>
    private const int MostTurns = 100;

    /// <summary>A close-up has about so many.</summary>
    private const int TurnsInCloseUp = 20;

    /// <summary>With fewer samples than this from one turn to the next, the samples may miss whole swings.</summary>
    private const int FewestPerTurn = 4;

    /// <summary>A smaller swing, as a share of the series' range, is not seen.</summary>
    private const double LeastSwing = 0.01;

    /// <summary>
    /// Times from one to another. Evenly spaced ones could keep step with a cycle, which would then look like a flat
    /// line or a slow wave, so each lies anywhere in its own interval.
    /// </summary>
    /// <param name="from">The first.</param>
    /// <param name="to">The last.</param>
    /// <param name="isMap">A map has only whole generations, and gets all of them if they are few enough.</param>
    public static double[] Between(double from, double to, bool isMap)
    {
        var (first, last) = isMap ? (Math.Floor(from), Math.Max(1, Math.Floor(to))) : (from, to);
        if (isMap && last - first < Count)
        {
            return [.. Enumerable.Range(0, (int)(last - first) + 1).Select(generation => first + generation)];
        }

        var scatter = new Random(0);
        var inner = Enumerable.Range(0, Count - 2)
            .Select(interval => first + (last - first) * (interval + scatter.NextDouble()) / (Count - 2))
            .Select(time => isMap ? Math.Floor(time) : time);
        return [.. inner.Prepend(first).Append(last).Distinct()];
    }

    /// <summary>The most peaks and troughs that any of the states has in a run's samples.</summary>
    public static int Turns(StoredRun run, IEnumerable<string> states)
    {
        var table = run.Table("samples")!;
        var columns = states.Select(state => table.Result(state) ?? table.Result($"{state}_t")).OfType<StoredColumn>();
        double[] Series(StoredColumn column) =>
            [.. run.Read(table, [column]).SelectMany(batch => batch[0].ToArray()).Where(double.IsFinite)];
        return columns.Select(column => Turns(Series(column))).DefaultIfEmpty().Max();
    }

    /// <summary>Whether lines from each sample to the next would not be those of the orbit.</summary>
    public static bool MissSwings(int turns) => turns > Count / FewestPerTurn;

    /// <summary>How long a close-up of the end of a stretch should be, or null if the stretch needs none.</summary>
    public static double? CloseUp(double length, int turns) =>
        turns > MostTurns ? length * TurnsInCloseUp / (MissSwings(turns) ? Count : turns) : null;

    private static int Turns(double[] series)
    {
        var least = series.Length == 0 ? 0 : LeastSwing * (series.Max() - series.Min());
        var turns = 0;
        var direction = 0;
        var extreme = series.FirstOrDefault();
        foreach (var value in series)
        {
            var change = value - extreme;
            if (change * direction > 0)
            {
                extreme = value;
            }
            else if (Math.Abs(change) > least)
            {
                turns++;
                direction = Math.Sign(change);
                extreme = value;
            }
        }

        return turns;
    }
}
