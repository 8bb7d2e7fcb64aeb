using SweepEngine.Analyses.Results;
using SweepEngine.Studies;

namespace SweepEngine.Runs.Devices;

/// <summary>Decides whether two computations of a point agree as well as the solver's tolerance lets them.</summary>
internal sealed class Agreement(IReadOnlyList<ResultTable> tables, SolverSettings solver)
{
    /// <summary>
    /// The error of a whole solution over that of one step, for a point that is not unusually sensitive.
    /// </summary>
    private const double Growth = 100;

    /// <summary>The relative error that one step may make.</summary>
    public double StepError { get; } = Math.Clamp(solver.Rtol ?? 0, solver.SinglePrecision ? 1e-5 : 1e-6, 1e-3);

    /// <summary>The first difference between two results for a point, in words, or null if they agree.</summary>
    public string? Difference(ResultRows[] left, int leftPoint, ResultRows[] right, int rightPoint)
    {
        foreach (var (index, table) in tables.Index())
        {
            var a = RowsOf(left[index], leftPoint);
            var b = RowsOf(right[index], rightPoint);
            if (a.Count != b.Count)
            {
                return $"{a.Count} rows of {table.Name} against {b.Count}";
            }

            foreach (var (position, column) in table.Columns.Index())
            {
                var these = left[index].Columns[position].AsSpan(a.First, a.Count);
                var those = right[index].Columns[position].AsSpan(b.First, b.Count);
                if (Difference(column, these, those) is { } difference)
                {
                    return difference;
                }
            }
        }

        return null;
    }

    private static (int First, int Count) RowsOf(ResultRows rows, int point)
    {
        var first = rows.FirstOf(point);
        return (first, rows.FirstOf(point + 1) - first);
    }

    private static string Show(ResultColumn column, double value) =>
        double.IsNaN(value) ? "null" : column.Text?.Invoke((long)value) ?? FormattableString.Invariant($"{value:G8}");

    private string? Difference(ResultColumn column, ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        // A sample that happens to lie near zero is no more accurate than the rest of its curve.
        double size = 0;
        foreach (var value in right)
        {
            size = double.MaxNumber(size, Math.Abs(value));
        }

        var floor = Math.Max(solver.Atol ?? 0, 1e-5 * StepError);
        var allowed = column.Kind == ColumnKind.Number ? Growth * (StepError * size + floor) : 0;
        for (var row = 0; row < left.Length; row++)
        {
            if (!left[row].Equals(right[row]) && !(Math.Abs(left[row] - right[row]) <= allowed))
            {
                return $"{column.Name} is {Show(column, left[row])} against {Show(column, right[row])}";
            }
        }

        return null;
    }
}
