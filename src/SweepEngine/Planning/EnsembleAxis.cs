namespace SweepEngine.Planning;

/// <summary>An element of an array that differs between the files of an ensemble.</summary>
/// <param name="Name">The parameter that it is.</param>
/// <param name="Stack">Its array.</param>
/// <param name="Position">Its place in the array.</param>
/// <param name="Min">No file gives it less.</param>
/// <param name="Max">No file gives it more.</param>
internal sealed record EnsembleElement(string Name, ArrayStack Stack, int Position, double Min, double Max);

/// <summary>
/// The files of the arrays that have one for each row. Results and pictures see a list of the rows' numbers, from 1.
/// With each number it also sets the elements that differ between the files, which get no columns.
/// </summary>
internal sealed class EnsembleAxis : ListAxis
{
    public const string Row = "row";

    /// <summary>The column of the files' names.</summary>
    public const string RowName = "row_name";

    /// <param name="stacks">By the names of their arrays. They are equally long, and the first names the rows.</param>
    /// <param name="elements">Those that the model uses.</param>
    public EnsembleAxis(OrderedDictionary<string, ArrayStack> stacks, IReadOnlyList<EnsembleElement> elements)
        : base(Row, [.. Enumerable.Range(1, stacks.GetAt(0).Value.Count).Select(row => (double)row)])
    {
        Stacks = stacks;
        Elements = elements;
        Names = [Row, .. elements.Select(element => element.Name)];
        Texts = [new TextColumn(RowName, new Lazy<TextSpool>(RowNames))];
    }

    public OrderedDictionary<string, ArrayStack> Stacks { get; }

    public IReadOnlyList<EnsembleElement> Elements { get; }

    public string[] FileNames => Stacks.GetAt(0).Value.Names;

    public override IReadOnlyList<string> Names { get; }

    public override IReadOnlyList<string> Reported => [Row];

    public override bool IsAtHand => Stacks.Values.All(stack => stack.IsAtHand);

    /// <summary>False while reading it would mean unpacking the copy in a results folder.</summary>
    public bool IsLoaded => Stacks.Values.All(stack => stack.IsLoaded);

    public override void Read(int name, long first, Span<double> values)
    {
        if (name == 0)
        {
            base.Read(name, first, values);
            return;
        }

        var element = Elements[name - 1];
        var rows = element.Stack.Rows;
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = rows[first + i][element.Position];
        }
    }

    public override (double Min, double Max) Bounds(int name) =>
        name == 0 ? (1, Count) : (Elements[name - 1].Min, Elements[name - 1].Max);

    private TextSpool RowNames()
    {
        var spool = new TextSpool();
        Array.ForEach(FileNames, spool.Append);
        return spool;
    }
}
