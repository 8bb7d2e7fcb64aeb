using System.IO.Compression;
using SweepEngine.Analyses.Results;
using SweepEngine.Storage;
using SweepEngine.Storage.Pages;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>
/// What our encoder writes must come back exactly from DuckDB, which shares no code with it, and from our decoder.
/// </summary>
public sealed class ParquetTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(8)]
    [InlineData(9)]
    [InlineData(65)]
    [InlineData(255)]
    [InlineData(256)]
    [InlineData(257)]
    [InlineData(4099)]
    public void EveryKindAndPatternOfColumnComesBack(int rows)
    {
        var random = new Random(rows);
        double[] special =
            [0, -0.0, double.PositiveInfinity, double.NegativeInfinity, double.Epsilon, double.MaxValue, -1.5];
        Func<int, double>[] patterns =
            [_ => 3, row => row, row => row % 5, row => row / 11, _ => random.Next(2), _ => random.Next(700)];
        Func<int, bool>[] gaps =
            [_ => false, _ => true, row => row % 2 == 0, row => row / 20 % 2 == 1, _ => random.Next(10) == 0];
        var columns =
            from kind in Enum.GetValues<ColumnKind>()
            from pattern in kind switch
            {
                ColumnKind.Number =>
                    [.. patterns, _ => random.NextDouble() - 0.5, _ => special[random.Next(special.Length)]],
                ColumnKind.Integer =>
                    [.. patterns, row => (1L << 53) - row, row => -row - 1, row => row * row / 40, row => 300 * row],
                ColumnKind.Flag => [_ => 1, _ => 0, _ => random.Next(2)],
                _ => patterns,
            }
            from gap in gaps
            select (kind, Enumerable.Range(0, rows).Select(row => gap(row) ? double.NaN : pattern(row)).ToArray());
        AssertComesBack([.. columns]);
    }

    [Fact]
    public void AColumnThatOutgrowsItsDictionaryComesBack()
    {
        var values = Enumerable.Range(0, 70_000).Select(row => (double)(row % 66_000)).ToArray();
        double[] fewer = [.. values.Select(x => x % 9000)];
        AssertComesBack([(ColumnKind.Number, values), (ColumnKind.Label, values), (ColumnKind.Integer, fewer)]);
    }

    [Fact]
    public void ADictionaryThatIsUsedAgainListsEachValueOnceInOrder()
    {
        var random = new Random(1);
        var dictionary = new ValueDictionary();
        var indices = new int[5000];
        foreach (var distinct in (int[])[3, 64, 65, 4000, 2, 700, 4000])
        {
            var values = Array.ConvertAll(indices, _ => 0.25 * random.Next(distinct));

            Assert.True(dictionary.TryBuild(values, indices, limit: distinct));

            Assert.Equal(values.Distinct(), dictionary.Entries.ToArray());
            Assert.Equal(values, indices.Select(index => dictionary.Entries[index]));
        }
    }

    [Fact]
    public void StatisticsBoundTheValuesAndCountTheNulls()
    {
        var path = Write([(ColumnKind.Number, [2.5, double.NaN, -7, 1]), (ColumnKind.Integer, [5, 5, 9, -3])], out _);
        var chunks = Duck.Query($"select * from parquet_metadata({Duck.Quote(path)})");
        var statistics = chunks.Select(
            chunk => (chunk.Text("stats_min_value"), chunk.Text("stats_max_value"), chunk["stats_null_count"]));
        Assert.Equal([("-7.0", "2.5", 1.0), ("-3", "9", 0.0)], statistics);
    }

    [Fact]
    public async Task TheFooterHasWhatTheFormatAsksOfWriters()
    {
        var path = Write([(ColumnKind.Number, [2.5, double.NaN]), (ColumnKind.Integer, [5, 9])], out _);
        await using var reader = await Parquet.ParquetReader.CreateAsync(path);
        Assert.All(reader.Metadata.RowGroups[0].Columns, chunk => Assert.Equal(0, chunk.FileOffset));

        // Neither of the other readers shows nan_count, which is field 9 of the statistics, and only for doubles.
        using var file = File.OpenRead(path);
        var statistics = new Footer(file).Fields.List<ThriftStruct>(4)[0].List<ThriftStruct>(1)
            .ConvertAll(chunk => chunk.Struct(3).Struct(12));
        Assert.Equal((0, false), (statistics[0].Number(9), statistics[1].Has(9)));
    }

    [Fact]
    public void APagesChecksumIsGzipsOfItsContents()
    {
        var path = Write([(ColumnKind.Number, [2.5, -7, 1])], out _);
        var size = (int)Duck.Query($"select * from parquet_metadata({Duck.Quote(path)})")[0]["total_compressed_size"];
        ReadOnlySpan<byte> page = File.ReadAllBytes(path).AsSpan(4, size);
        var header = ThriftStruct.Take(ref page);
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(page);
        }

        Assert.Equal(BitConverter.ToInt32(packed.ToArray().AsSpan(^8)), header.Number(4));
    }

    [Fact]
    public void ConsecutivePointsTakeAlmostNoRoom()
    {
        var path = Write([(ColumnKind.Integer, [.. Enumerable.Range(0, 100_000).Select(row => 1e11 + row)])], out _);
        var chunk = Duck.Query($"select * from parquet_metadata({Duck.Quote(path)})")[0];
        Assert.InRange(chunk["total_compressed_size"], 0, 5000);
        Assert.Equal(("100000000000", "100000099999"), (chunk.Text("stats_min_value"), chunk.Text("stats_max_value")));
    }

    [Theory]
    [InlineData("r R", "r R_2")]
    [InlineData("point point status status", "point point_2 status status_2")]
    [InlineData("k K k_2", "k K_3 k_2")]
    [InlineData("θ Θ ab AB Ab", "θ Θ_2 ab AB_2 Ab_3")]
    public void NamesThatDifferOnlyByCaseAreToldApart(string wanted, string stored) => Assert.Equal(
        stored.Split(' '),
        StoredTable.For("points", [.. wanted.Split(' ').Select(name => new ResultColumn(name))], 1).Columns
            .Select(column => column.Name));

    [Theory]
    [InlineData(100_000, "part-00007.parquet")]
    [InlineData(100_001, "part-000007.parquet")]
    public void PartNamesSortInOrderHoweverManyThereAre(int parts, string name) =>
        Assert.Equal(name, new StoredTable("points", [], parts).PartName(7));

    public void Dispose() => scratch.Dispose();

    private static string Label(long code) => code == 1 ? "" : $"é{code}";

    private string Write((ColumnKind Kind, double[] Values)[] columns, out StoredTable table)
    {
        var buffer = new TableBuffer(
            [.. columns.Select((column, index) => new ResultColumn($"c{index}", column.Kind, Label))]);
        buffer.Append([.. columns.Select(column => column.Values)], 0, columns[0].Values.Length);
        table = StoredTable.For("table", buffer.Columns, 1);
        using var stream = File.Create(scratch["table.parquet"]);
        ParquetEncoder.WriteFile(stream, table.Columns, buffer, new Dictionary<string, string> { ["key"] = "value" });
        return stream.Name;
    }

    private void AssertComesBack((ColumnKind Kind, double[] Values)[] columns)
    {
        var path = Write(columns, out var table);
        var rows = Duck.Query($"select * from {Duck.Quote(path)}");
        using var reader = new PartReader(path);
        var labels = new LabelCodes();
        foreach (var (index, (kind, values)) in columns.Index())
        {
            object Typed(double value, Func<double, string> text) => double.IsNaN(value) ? null : kind switch
            {
                ColumnKind.Number => BitConverter.DoubleToUInt64Bits(value),
                ColumnKind.Integer => (long)value,
                ColumnKind.Flag => value != 0,
                _ => text(value),
            };

            var expected = values.Select(value => Typed(value, code => Label((long)code))).ToList();
            var duck = rows.Select(row => row.Values[index])
                .Select(value => value is double number ? BitConverter.DoubleToUInt64Bits(number) : value);
            Assert.True(expected.SequenceEqual(duck), $"DuckDB differs in column {index} ({kind}).");

            var read = new double[reader.Rows];
            reader.Read(table.Columns[index], read, labels);
            var ours = read.Select(value => Typed(value, labels.Text));
            Assert.True(expected.SequenceEqual(ours), $"Our decoder differs in column {index} ({kind}).");
        }
    }
}
