using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace SweepEngine.Input.Data;

/// <summary>
/// What the beginning of a text table shows about it: its separator, its heading, and where its numbers start.
/// </summary>
internal sealed class CsvLayout
{
    private const int SampledCharacters = 1 << 15;

    /// <summary>Enough for titles, a heading and some rows, in a table whose every line is long.</summary>
    private const int FewestSampledLines = 16;

    /// <summary>Several times a heading and a row with a column for each parameter that a study may have.</summary>
    private const int MostSampledCharacters = 1 << 21;

    private const int LongestCell = 1 << 16;
    private const int LongestShown = 40;

    /// <summary>
    /// A comma comes late because it may also be a decimal mark, and a space last because it may be anywhere.
    /// </summary>
    private static readonly string[] Separators = ["\t", ";", "|", ",", " "];

    private readonly List<SampledRow> rows = [];
    private readonly int heading = -1;
    private readonly int firstData;

    private CsvLayout(string sample, string separator)
    {
        Separator = separator;
        using var parser = Parser(new StringReader(sample), separator);
        while (parser.Read())
        {
            if (Cells(parser) is { } cells && !IsComment(cells))
            {
                rows.Add(new SampledRow(cells, parser.RawRow, parser.RawRecord.TrimStart().StartsWith('"')));
            }
        }

        // A title may hold a number, as in "Survey, 2024", so the heading is the first row of words that has numbers
        // right below.
        var allNumbers = rows.FindIndex(row => row.HasOnlyNumbers);
        for (var i = 1; i < rows.Count && heading < 0 && (allNumbers < 0 || i <= allNumbers); i++)
        {
            heading = !rows[i - 1].HasNumber && rows[i].HasNumber ? i - 1 : -1;
        }

        while (heading > 0
            && LacksItsNumbers(rows[heading], rows[heading - 1], rows.Skip(heading).First(row => row.HasNumber)))
        {
            heading--;
        }

        firstData = heading >= 0 ? heading + 1 : rows.TakeWhile(row => !row.HasNumber).Count();
    }

    public string Separator { get; }

    public IEnumerable<string[]> Data => rows.Skip(firstData).Select(row => row.Cells);

    public int HeadingLine => heading < 0 ? 1 : rows[heading].Line;

    /// <summary>The last line of the titles and the heading, or 0.</summary>
    public int PreambleEnd => firstData > 0 ? rows[firstData - 1].Line : 0;

    /// <summary>A line above the heading that is as wide as the table, and so may be more than a title.</summary>
    public int? DoubtfulLine => rows.Take(Math.Max(0, heading))
        .LastOrDefault(row => row.Filled > 1 && row.Filled >= rows[heading].Filled)?.Line;

    public string[] Headings => heading < 0 ? [.. (Data.FirstOrDefault() ?? []).Select(_ => "")]
        : HasUnheadedRowNames ? ["", .. rows[heading].Cells]
        : rows[heading].Cells;

    private bool SplitsMostRows =>
        Data.Any() && 2 * rows.Skip(firstData).Count(row => row.HasNumber && row.Cells.Length > 1) >= Data.Count();

    /// <summary>R's write.table quotes each row's name and gives that column no heading.</summary>
    private bool HasUnheadedRowNames =>
        rows[firstData] is { StartsQuoted: true } first && first.Cells.Length == rows[heading].Cells.Length + 1
            && first.Cells[^1] != "";

    /// <summary>
    /// Takes the separator that leaves the most numbers and the fewest scraps. With none, there is one column.
    /// </summary>
    public static CsvLayout Of(string sample, int leastColumns) => Separators
        .Where(sample.Contains)
        .Select(separator => new CsvLayout(sample, separator))
        .Where(layout => layout.SplitsMostRows && (leastColumns > 1 || layout.Headings.Length > 1))
        .MaxBy(layout => layout.Data.SelectMany(cells => cells).Sum(Merit))
        ?? new CsvLayout(sample, "\t");

    /// <summary>The whole lines at the start of a text.</summary>
    public static string Sample(TextReader reader, string path)
    {
        var sample = new StringBuilder();
        var block = new char[SampledCharacters];
        for (var lines = 0; lines < FewestSampledLines && sample.Length < MostSampledCharacters;)
        {
            var read = block.AsSpan(0, reader.ReadBlock(block));
            sample.Append(read);
            if (read.Length < block.Length)
            {
                return sample.ToString();
            }

            lines += Math.Max(read.Count('\n'), read.Count('\r'));
        }

        var text = sample.ToString();
        return text.AsSpan().LastIndexOfAny('\n', '\r') is >= 0 and var end
            ? text[..(end + 1)]
            : throw new SourceText(path, "").Whole.Error(
                $"Its first line has more than {Numbers.Grouped(MostSampledCharacters)} characters. "
                + "Give each row a line of its own, or use fewer columns.");
    }

    /// <summary>Reads the next row, if there is one. <paramref name="last"/> is where the one before it was.</summary>
    public static bool Advance(CsvParser parser, Func<Place> last)
    {
        try
        {
            return parser.Read();
        }
        catch (CsvHelperException)
        {
            throw last().Error("A cell after this line is far too long. Look for a quote that is never closed.");
        }
    }

    public static CsvParser Parser(TextReader reader, string separator) =>
        new(reader, new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            BadDataFound = null,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = separator == " " ? [] : [' '],
            MaxFieldSize = LongestCell,
        });

    /// <summary>The current row without stray spaces, or null if it holds no value.</summary>
    public static string[]? Cells(CsvParser parser)
    {
        var cells = Array.ConvertAll(parser.Record!, cell => cell.Trim().Trim('\u200B', '\uFEFF', '\u001A'));
        cells = parser.Delimiter == " " ? Array.FindAll(cells, cell => cell.Length > 0) : cells;
        return Array.TrueForAll(cells, CellNumbers.IsMissing) ? null : cells;
    }

    /// <summary>A cell as a message quotes it.</summary>
    public static string Shorten(string cell) =>
        (cell.Length > LongestShown ? cell[..LongestShown] + "..." : cell).ReplaceLineEndings(" ");

    /// <summary>
    /// Whether a row starts with '#' and is a comment. A spreadsheet's errors, such as #DIV/0! and #N/A, start with the
    /// same character.
    /// </summary>
    public static bool IsComment(string[] cells) =>
        cells[0] is ['#', ..] and not ([.., '!' or '?'] or ['#', '#', '#', '#', ..] or "#N/A");

    /// <summary>
    /// Whether a row that seems a heading is data with missing values, such as "algae,NA". The row above must be fit
    /// to head it, since a column may be called NA.
    /// </summary>
    private static bool LacksItsNumbers(SampledRow row, SampledRow above, SampledRow withNumbers)
    {
        var width = withNumbers.Cells.Length;
        var lacksCorner = above.StartsQuoted && row.StartsQuoted && above.Cells.Length == width - 1;
        bool IsMissingAt(int column) =>
            !CellNumbers.LooksNumeric(withNumbers.Cells[column]) || CellNumbers.IsMissing(row.Cells[column]);
        return width > 1 && row.Cells.Length == width
            && !above.HasNumber
            && ((above.Cells.Length == width && above.Cells[^1] != "") || lacksCorner)
            && Enumerable.Range(0, width).All(IsMissingAt);
    }

    private static int Merit(string cell) => CellNumbers.IsMissing(cell) ? 0 : CellNumbers.LooksNumeric(cell) ? 1 : -1;

    private sealed record SampledRow(string[] Cells, int Line, bool StartsQuoted)
    {
        public bool HasNumber { get; } = Array.Exists(Cells, CellNumbers.LooksNumeric);

        public bool HasOnlyNumbers => Cells.All(cell => cell.Length == 0 || CellNumbers.LooksNumeric(cell));

        public int Filled => Cells.Count(cell => cell.Length > 0);
    }
}
