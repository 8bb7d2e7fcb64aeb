namespace SweepEngine.Input.Data;

/// <summary>
/// A whole text table of numbers, parted from the names of its rows and columns in any way they were saved.
/// </summary>
internal sealed class CsvGrid
{
    /// <summary>Leaves room for names and notes beside the largest array that is allowed.</summary>
    private const int MostCells = 4 * Limits.Elements;

    private const int LongestShown = 40;

    private readonly string path;
    private readonly List<GridRow> rows = [];
    private readonly CellNumbers numbers;

    /// <summary>The columns that hold numbers.</summary>
    private readonly int[] data;

    /// <param name="path">The file.</param>
    /// <param name="namedAt">Where the study names it.</param>
    /// <param name="columns">How many columns of numbers are expected, which tells numbered rows from data.</param>
    public CsvGrid(string path, Place namedAt, int? columns)
    {
        this.path = path;
        var text = Text(namedAt);
        var layout = CsvLayout.Of(CsvLayout.Sample(new StringReader(text), path), columns > 1 ? 2 : 1);
        ReadRows(text, layout, namedAt);
        var heading = TakeHeading(layout);
        if (rows.Count == 0)
        {
            throw namedAt.Error($"There are no rows of numbers in '{path}'.");
        }

        var width = rows.Max(row => row.Cells.Length);
        var words = Enumerable.Range(0, width).Where(column => rows.TrueForAll(row => IsWord(row[column]))).ToList();
        var names = ColumnOfNames(heading, words, width, columns);

        // R's write.table gives the row names no cell in the heading.
        var lacksCorner = names == 0 && heading?.Length == width - 1 && heading[0] != "";
        var titles = new GridRow(lacksCorner ? ["", .. heading!] : heading ?? []);
        bool IsBlank(int column) => titles[column] == "" && rows.TrueForAll(row => row[column] == "");
        data = [.. Enumerable.Range(0, width).Except(words).Where(column => column != names && !IsBlank(column))];
        if (data.Length == 0)
        {
            throw At(0).Error("This table has no column of numbers.");
        }

        if (heading is not null && data[^1] >= titles.Cells.Length)
        {
            throw At(0).Error($"The heading above has {heading.Length} names, but the rows have up to {width} cells.");
        }

        // Names may follow R's row numbers, and a first column of classes such as 0, 1, 2+ has few words.
        int[] first = rows.Exists(row => IsWord(row[0])) ? [0] : [];
        int[] naming = [names, .. first, .. words];
        var lists = naming.Where(column => column >= 0).Distinct().Select(Cells);
        RowNames = [.. lists.Where(cells => !cells.All(string.IsNullOrEmpty))];
        ColumnNames = heading is null ? null : Array.ConvertAll(data, column => titles[column]);
        numbers = new CellNumbers(rows.SelectMany(row => data.Select(column => row[column])), layout.Separator);
    }

    public int Rows => rows.Count;

    public int Columns => data.Length;

    /// <summary>Every column that may name the rows, the likeliest first.</summary>
    public string[][] RowNames { get; }

    /// <summary>Whether the first column could be the numbers of rows that have been put in another order.</summary>
    public bool StartsWithUnsortedWholeNumbers
    {
        get
        {
            var wholes = Array.ConvertAll(Cells(data[0]), cell => long.TryParse(cell, out var whole) ? whole : -1);
            return wholes.Min() >= 0 && wholes.Distinct().Count() == Rows && !wholes.SequenceEqual(wholes.Order());
        }
    }

    public string[]? ColumnNames { get; }

    public double this[int row, int column]
    {
        get
        {
            var cell = rows[row][data[column]];
            return numbers.Read(cell) switch
            {
                null => throw At(row).Error(
                    $"'{cell[..Math.Min(cell.Length, LongestShown)].ReplaceLineEndings(" ")}' {numbers.Refusal(cell)}"),
                double.NaN => throw At(row).Error($"This row has no value in column {data[column] + 1}. "
                    + "Fill every cell, with 0 where there is no link."),
                { } value => value,
            };
        }
    }

    /// <summary>Whether the cells are 0, 1, 2, ... or 1, 2, 3, ...</summary>
    private static bool Counts(IEnumerable<string> cells) => cells.ToList() is [var first and ("0" or "1"), ..] all
        && all.Index().All(cell => cell.Item == $"{cell.Index + first[0] - '0'}");

    private static bool IsWord(string cell) => !CellNumbers.LooksNumeric(cell) && !CellNumbers.IsMissing(cell);

    private static string[] Trimmed(string[] cells) =>
        cells[..(Array.FindLastIndex(cells, cell => cell.Length > 0) + 1)];

    private string[] Cells(int column) => [.. rows.Select(row => row[column])];

    private Place At(int row) => new SourceText($"{path}:{rows[row].Line}", "").Whole;

    private string Text(Place namedAt)
    {
        using var stream = TextFile.Open(path, namedAt);
        return stream.CanSeek && stream.Length <= Limits.ArrayFileBytes
            ? TextFile.Reader(stream, path).ReadToEnd()
            : throw namedAt.Error($"'{path}' must be an ordinary file of at most {Limits.ArrayFileBytes >> 20} MiB.");
    }

    private void ReadRows(string text, CsvLayout layout, Place namedAt)
    {
        using var parser = CsvLayout.Parser(new StringReader(text), layout.Separator);
        var widest = 0;
        while (CsvLayout.Advance(parser, () => rows.Count > 0 ? At(rows.Count - 1) : namedAt))
        {
            // Short rows count as full ones, since every column is looked at in every row.
            widest = Math.Max(widest, parser.Count);
            if ((rows.Count + 1L) * widest > MostCells)
            {
                throw namedAt.Error(
                    $"'{path}' has too many cells. Arrays may have {Numbers.Grouped(Limits.Elements)} in all.");
            }

            if (parser.RawRow > layout.PreambleEnd
                && CsvLayout.Cells(parser) is { } cells && !CsvLayout.IsComment(cells))
            {
                var raw = parser.RawRecord.Trim();
                rows.Add(new GridRow(Trimmed(cells), parser.RawRow, raw.StartsWith('"'), raw.EndsWith('"')));
            }
        }
    }

    /// <summary>
    /// A first row of numbers is a heading only where something marks it, since it could be a row too many.
    /// </summary>
    private string[]? TakeHeading(CsvLayout layout)
    {
        if (rows is [var first, var second, ..] && IsMarkedAsHeading(first, second))
        {
            rows.RemoveAt(0);
            return first.Cells;
        }

        // One cell above a wider table is its title, unless it heads the values beside R's unheaded row names.
        var heading = Trimmed(layout.Headings);
        var isTitle = heading.Length == 1 && rows.Exists(row => row.Cells.Length > 1);
        return heading.Length == 0 || isTitle ? null : heading;
    }

    private bool IsMarkedAsHeading(GridRow first, GridRow second)
    {
        var hasEmptyCorner = first[0] == "" && second[0] != "";
        var isOnlyQuotedRow = first is { StartsQuoted: true, EndsQuoted: true }
            && !rows.Skip(1).Any(row => row.EndsQuoted)
            && first.Cells.All(cell => cell.All(char.IsAsciiDigit));

        // A word in the corner of a square table whose rows and columns are both numbered.
        var width = first.Cells.Length;
        var numbersBothSides = width > 2 && rows.Count == width && second.Cells.Length == width
            && IsWord(first[0])
            && Counts(first.Cells.Skip(1))
            && Counts(rows.Skip(1).Select(row => row[0]));
        return hasEmptyCorner || isOnlyQuotedRow || numbersBothSides;
    }

    /// <summary>The column that names or numbers the rows, or -1.</summary>
    private int ColumnOfNames(string[]? heading, List<int> words, int width, int? columns)
    {
        if (width == 1)
        {
            return -1;
        }

        if (words.Count > 0 && heading?[0] != "")
        {
            return words[0];
        }

        return HasNumberedRows(heading, width, columns) ? 0 : -1;
    }

    private bool HasNumberedRows(string[]? heading, int width, int? columns)
    {
        // R quotes the row names and not the numbers.
        if (rows.TrueForAll(row => row.StartsQuoted && !row.EndsQuoted && !row[0].AsSpan().ContainsAny(',', '.')))
        {
            return true;
        }

        if (heading is null)
        {
            return false;
        }

        if (heading[0] == "" || heading.Length == width - 1)
        {
            return true;
        }

        // There is one column too many, and the first counts, under a heading such as "id".
        return width == columns + 1 && !char.IsAsciiDigit(heading[0][^1]) && rows.Count > 1
            && Counts(rows.Select(row => row[0]));
    }

    private sealed record GridRow(string[] Cells, int Line = 0, bool StartsQuoted = false, bool EndsQuoted = false)
    {
        public string this[int column] => column < Cells.Length ? Cells[column] : "";
    }
}
