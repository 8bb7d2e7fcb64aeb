using SweepEngine.Analyses.Results;

namespace SweepEngine.Explorer.Points;

/// <summary>A value of a table, as JSON carries it.</summary>
internal static class JsonCell
{
    public static object? Of(ColumnKind kind, double value, Func<double, string?> textOf) => kind switch
    {
        _ when !double.IsFinite(value) => null,
        ColumnKind.Label => textOf(value),
        ColumnKind.Flag => value != 0,
        _ => value,
    };
}
