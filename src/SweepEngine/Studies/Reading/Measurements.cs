using SweepEngine.Input;

namespace SweepEngine.Studies.Reading;

/// <summary>The rows of one of <c>[tables]</c>, checked as they are read.</summary>
internal sealed class Measurements(string name)
{
    private readonly List<double> xs = [];
    private readonly List<double> ys = [];

    /// <summary>Adds a row, or says what is wrong with it.</summary>
    public string? Add(double x, double y)
    {
        if (xs.Count > 0 && MistakeInNextRow(x, y) is { } mistake)
        {
            return $"The table '{name}' {mistake}";
        }

        xs.Add(x);
        ys.Add(y);
        return null;
    }

    /// <summary>The columns x and y.</summary>
    public double[][] Complete(Place place) =>
        xs.Count >= 2 ? [[.. xs], [.. ys]] : throw place.Error($"The table '{name}' needs at least two rows.");

    private string? MistakeInNextRow(double x, double y) => (x - xs[^1]) switch
    {
        _ when xs.Count == Limits.TableRows =>
            $"may have at most {Numbers.Grouped(Limits.TableRows)} rows. Thin it out.",
        0 => $"has x = {Numbers.Exact(x)} twice. Average the replicates into one row.",
        < 0 => $"is not sorted: x = {Numbers.Exact(x)} comes after {Numbers.Exact(xs[^1])}. "
            + "Sort the rows by rising x.",
        var width when !double.IsFinite((y - ys[^1]) / width) || !double.IsFinite(1 / width) =>
            "is too steep here to calculate with.",
        _ when !double.IsFinite(x - xs[0]) => "is too wide to calculate with. Give x in larger units.",
        _ => null,
    };
}
