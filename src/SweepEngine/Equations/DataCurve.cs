using SweepEngine.Symbolic;
using static SweepEngine.Kernels.Switching.SwitchFinder;
using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Equations;

/// <summary>What a <see cref="DataCurve"/> does between two rows.</summary>
internal enum Between
{
    Smooth,
    Linear,

    /// <summary>A row's value holds until the next row.</summary>
    Step,
}

/// <summary>What a <see cref="DataCurve"/> does before its first row and after its last.</summary>
internal enum Beyond
{
    Hold,
    Repeat,

    /// <summary>It gives NaN.</summary>
    Error,
}

/// <summary>A function from <c>[tables]</c>: a polynomial from each row to the next.</summary>
internal sealed class DataCurve
{
    /// <summary>
    /// Up to so many rows are written out as choices, which is about as fast as looking them up, and works in single
    /// precision too.
    /// </summary>
    private const int MostRowsWrittenOut = 32;

    private const int OperationsPerRow = 8;

    /// <summary>As a share of the table's range. An orbit that settles on an end row passes it by its error.</summary>
    private const double SlackShare = 1e-6;

    private readonly double[] xs;

    /// <summary>Each row's x, and then the coefficients of its polynomial in the distance from there.</summary>
    private readonly double[][] columns;

    /// <summary>The same, if the table is too long to write out.</summary>
    private readonly SharedArray[]? arrays;

    /// <summary>The values of a table of steps, whose polynomials only give the number of the row.</summary>
    private readonly SharedArray? levels;

    /// <summary>Marks the knots that choose a piece, if they are corners.</summary>
    private readonly string tag;

    /// <summary>The argument is held within these.</summary>
    private readonly (double Low, double High) limits;

    /// <summary>
    /// Every use that can leave the rows compares its argument with this one node, by which it can be found again.
    /// </summary>
    private readonly Sym marker;

    /// <param name="xs">At least two, rising.</param>
    /// <param name="ys">One for each.</param>
    /// <param name="name">Tells it from the model's other curves.</param>
    /// <param name="between">The shape of its pieces.</param>
    /// <param name="beyond">What it gives outside its rows.</param>
    public DataCurve(double[] xs, double[] ys, string name, Between between, Beyond beyond)
    {
        this.xs = xs;
        Beyond = beyond;
        tag = between == Between.Linear ? CornerTag : "";
        var widths = Differences(xs);
        limits = (First, Last);
        if (between == Between.Step)
        {
            // A step is the floor of a position that passes a whole number at each row, so that its jumps are located
            // as any floor's are. That position must come to rest clear of a whole number.
            levels = new SharedArray(ys);
            ys = [.. Enumerable.Range(0, xs.Length).Select(row => (double)row)];
            limits = (First + widths[0] / 2, Last + (beyond == Beyond.Repeat ? -widths[^1] : widths[^1]) / 2);
        }

        var secants = Differences(ys);
        for (var i = 0; i < secants.Length; i++)
        {
            secants[i] /= widths[i];
        }

        var isClosed = beyond == Beyond.Repeat && ys[0] == ys[^1];
        columns = between == Between.Smooth
            ? [xs, ys, .. PchipInterpolant.Coefficients(widths, secants, isClosed)]
            : [xs, ys, [.. secants, secants[^1]]];
        if (xs.Length > MostRowsWrittenOut)
        {
            arrays = Array.ConvertAll(columns, column => new SharedArray(column));
            columns = [];
        }

        // An orbit must get past the slack before it fails, so that the cause is seen.
        marker = beyond == Beyond.Error
            ? Knot(First - 2 * Slack, $" of {name}")
            : Knot(limits.Low, $"{tag} of {name}");
    }

    public double First => xs[0];

    public double Last => xs[^1];

    public Beyond Beyond { get; }

    /// <summary>How far past an end row an argument still counts as within the table.</summary>
    public double Slack => SlackShare * (Last - First);

    public Function AsFunction() =>
        new(1, arguments => At(arguments[0]), OperationsPerRow * Math.Min(xs.Length, MostRowsWrittenOut));

    /// <summary>Whether a node is the test of one use's argument, which is then its first operand.</summary>
    public bool IsUsedAt(Sym node) => Beyond != Beyond.Repeat && node.Op == Op.Less && node.Operands[1] == marker;

    private static double[] Differences(double[] values)
    {
        var differences = new double[values.Length - 1];
        for (var i = 0; i < differences.Length; i++)
        {
            differences[i] = values[i + 1] - values[i];
        }

        return differences;
    }

    /// <summary>
    /// Choosing the coefficients and then evaluating one polynomial costs less than evaluating every piece.
    /// </summary>
    private Sym At(Sym argument)
    {
        var x = Within(argument);
        var piece = arrays is null ? WrittenOut(x, 0, xs.Length - 1) : LookedUp(x);
        var distance = x - piece[0];
        var value = piece[^1];
        for (var power = piece.Length - 2; power > 0; power--)
        {
            value = piece[power] + distance * value;
        }

        // Neither a lookup nor a level line passes a NaN on.
        value = levels?[Floor(value)] ?? value;
        return levels is null && Beyond != Beyond.Error ? value : Select(IsNaN(x), x, value);
    }

    /// <summary>
    /// Selects rather than min and max, so that the slope at either end is the curve's and a NaN comes through.
    /// </summary>
    private Sym Within(Sym x)
    {
        if (Beyond == Beyond.Repeat)
        {
            x -= (Last - First) * Floor((x - First) / (Last - First));
        }
        else if (Beyond == Beyond.Error)
        {
            x = Select(x < marker, double.NaN, Select(x > Knot(Last + 2 * Slack), double.NaN, x));
        }

        var low = Beyond == Beyond.Error ? Knot(limits.Low, tag) : marker;
        return Select(x < low, limits.Low, Select(x > Knot(limits.High, tag), limits.High, x));
    }

    private Sym[] LookedUp(Sym x)
    {
        // The 1 has the tag, so that this choice of a piece is found as the comparisons of a short table are.
        var row = arrays![0].Rank(x) - (tag == CornerTag ? Knot(1, tag) : Sym.One);
        return Array.ConvertAll(arrays, array => array[row]);
    }

    private Sym[] WrittenOut(Sym x, int first, int last)
    {
        if (first == last)
        {
            return Array.ConvertAll(columns, column => Sym.Constant(column[first]));
        }

        var middle = (first + last + 1) / 2;
        var below = x < Knot(xs[middle], tag);
        var left = WrittenOut(x, first, middle - 1);
        var right = WrittenOut(x, middle, last);
        return [.. left.Zip(right, (low, high) => Select(below, low, high))];
    }
}
