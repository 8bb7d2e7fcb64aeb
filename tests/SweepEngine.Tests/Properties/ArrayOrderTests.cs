using SweepEngine.Studies;
using SweepEngine.Tests.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Properties;

/// <summary>Every number in these files spells out whose it is, so a misplaced one shows.</summary>
public sealed class ArrayOrderTests(ITestOutputHelper output) : IDisposable
{
    private static readonly int[][] Orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

    /// <summary>Names, and the headings that R's read.csv makes of them.</summary>
    private static readonly (string[] Rows, string[] Columns)[] Spellings =
    [
        (["algae", "water flea", "fish"], ["algae", "water.flea", "fish"]),
        (["[0,5)", "[5,20)", "20+"], ["X.0.5.", "X.5.20.", "X20."]),
        (["1.5 mm", "15 mm", "-15 mm"], ["X1.5.mm", "X15.mm", "X.15.mm"]),
        (["1990", "2000", "2010"], ["X1990", "X2000", "X2010"]),
        (["1", "2", "3"], ["X1", "X2", "X3"]),
    ];

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void EveryOrderOfRowsAndColumnsGivesEachSpeciesItsOwnNumbers() => Trials.Hold(output, 0, random =>
        from spelling in Spellings.Index()
        from rows in Orders
        from columns in Orders
        select Trial(random, spelling.Index, rows, columns));

    [Theory]
    [InlineData("site", "lake", "lake")]
    [InlineData("\"\"", "\"2\"", "\"3\"")]
    public void AColumnThatAgreesByChanceDoesNotHideTheNames(string heading, string first, string second)
    {
        folder.Write("r.csv", $"{heading},species,r\n{first},algae,1\n{second},fish,2\n");
        folder.Write("K.csv", $"{heading},species,K\n{first},fish,20\n{second},algae,10\n");
        var study = StudyLoader.Load(folder.Write("study.toml", """
            analysis = "evaluate"
            equations = "error[i] = K[i] - 10*r[i]"
            indices.i = 2
            arrays = { r = "r.csv", K = "K.csv" }
            """));
        Assert.Equal(new double[2], study.Evaluate([.. study.Model.Expressions.Values]));
    }

    private string? Trial(Random random, int spelling, int[] rows, int[] columns)
    {
        var (names, headings) = Spellings[spelling];
        var separator = ",;\t"[random.Next(3)];
        string Line(IEnumerable<string> cells) => string.Join(separator, cells) + "\n";
        static string Quoted(string name) => $"\"{name}\"";

        var web = Line(["\"\"", .. columns.Select(column => Quoted(headings[column]))]) + string.Concat(
            rows.Select(row => Line([Quoted(names[row]), .. columns.Select(column => $"{10 * row + column}")])));

        // R's write.csv numbers the rows of a data frame, and leaves its names in the next column.
        var hasRowNumbers = spelling < 3 && random.Next(2) == 0;
        string[] Numbered(string number) => hasRowNumbers ? [Quoted(number)] : [];
        var traits = Line([.. Numbered(""), hasRowNumbers ? "\"species\"" : "\"\"", "\"r\""]) + string.Concat(
            Orders[random.Next(Orders.Length)].Select(
                (species, at) => Line([.. Numbered($"{at + 1}"), Quoted(names[species]), $"{species}"])));

        var i = spelling == 0 && random.Next(2) == 0 ? "['fish', 'algae', 'water_flea']" : "3";
        var j = random.Next(2) == 0 ? "'i'" : i;
        var arrays = random.Next(2) == 0 ? "A = 'web.csv', r = 'traits.csv'" : "r = 'traits.csv', A = 'web.csv'";
        folder.Write("web.csv", web);
        folder.Write("traits.csv", traits);
        var text = $$"""
            analysis = "evaluate"
            equations = "error[i, j] = A[i, j] - 10*r[i] - r[j]"
            indices = { i = {{i}}, j = {{j}} }
            arrays = { {{arrays}} }
            """;
        var study = StudyLoader.Load(folder.Write("study.toml", text));
        var errors = study.Evaluate([.. study.Model.Expressions.Values]);
        return errors.SequenceEqual(new double[9]) ? null : $"{text}\n{web}{traits}";
    }
}
