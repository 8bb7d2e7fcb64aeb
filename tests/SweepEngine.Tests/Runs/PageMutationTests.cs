using SweepEngine.Analyses.Results;
using SweepEngine.Storage;
using SweepEngine.Storage.Pages;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>
/// Whatever the bytes, the reader of parts gives values or says that they are damaged, in bounded memory. The
/// environment variable SWEEP_MUTATIONS sets how many files each test tries.
/// </summary>
public sealed class PageMutationTests : IDisposable
{
    private const int Rows = 150;
    private const int MostBytesAllocated = 4 << 20;

    /// <summary>One for each way in which a column is encoded.</summary>
    private static readonly (ColumnKind Kind, Func<int, double> Value)[] Columns =
    [
        (ColumnKind.Integer, row => 7 + row),
        (ColumnKind.Integer, row => row / 3),
        (ColumnKind.Integer, row => row % 2),
        (ColumnKind.Number, row => row % 9 == 0 ? Math.Sqrt(row) : double.NaN),
        (ColumnKind.Number, row => row % 5),
        (ColumnKind.Flag, row => row % 3 == 0 ? double.NaN : row % 2),
        (ColumnKind.Label, row => row / 40),
    ];

    private readonly ScratchFolder scratch = new();
    private readonly Random random = new(20);
    private readonly Mutator mutator = new(seed: 20, quickCount: 1500);

    [Fact]
    public void NoChangeToAPartWithChecksumsGoesUnnoticed()
    {
        var (bytes, columns) = Part();
        Assert.True(Decodes(bytes, columns));
        for (var place = 0; place < bytes.Length; place++)
        {
            var changed = bytes.ToArray();
            changed[place] ^= (byte)(1 << random.Next(8));
            Assert.False(Decodes(changed, columns), $"A changed bit in byte {place} was not noticed.");
        }

        Assert.All(mutator.OfBytes(bytes), mutant => Assert.False(Decodes(mutant, columns)));
    }

    [Theory]
    [InlineData("enrichment", "points")]
    [InlineData("cycles", "peaks")]
    public void APartWithoutChecksumsIsReadOrRefused(string folder, string name)
    {
        var run = StoredRun.Open(Repository.PathOf($"tests/SweepEngine.Tests/Runs/Format1/{folder}"));
        var table = run.Table(name);
        var outcomes = mutator.OfBytes(File.ReadAllBytes(run.Files.Part(table, 0)))
            .Select(mutant => Decodes(mutant, table.Columns));
        Assert.Equal([false, true], outcomes.Distinct().Order());
    }

    /// <summary>As if the checksums had been made to fit.</summary>
    [Fact]
    public void AnyContentsOfAPageAreReadOrRefused()
    {
        var buffer = Buffer();
        var outcomes = new HashSet<bool>();
        foreach (var (index, column) in buffer.Columns.Index())
        {
            var stream = new MemoryStream();
            var chunk = new ChunkEncoder().Write(stream, column, buffer[index], mayUseDeltas: true);
            var pages = stream.ToArray();
            var split = (int)chunk.DataStart;
            var dictionary = split > 0 ? PageHeader.Contents(pages.AsSpan(..split)).ToArray() : [];
            var data = PageHeader.Contents(pages.AsSpan(split..)).ToArray();
            var pairs = mutator.OfBytes(data).Select(mutant => (dictionary, mutant))
                .Concat(split > 0 ? mutator.OfBytes(dictionary).Select(mutant => (mutant, data)) : []);
            foreach (var (entries, values) in pairs)
            {
                void Read() => ChunkDecoder.Read(entries, values, column.Kind, chunk, new(), new double[Rows]);
                outcomes.Add(Survives(Read));
            }
        }

        Assert.Equal([false, true], outcomes.Order());
    }

    public void Dispose() => scratch.Dispose();

    private static TableBuffer Buffer()
    {
        var buffer = new TableBuffer(
            [.. Columns.Select((column, index) => new ResultColumn($"c{index}", column.Kind, code => $"é{code}"))]);
        buffer.Append([.. Columns.Select(column => Enumerable.Range(0, Rows).Select(column.Value).ToArray())], 0, Rows);
        return buffer;
    }

    private static (byte[] Bytes, IReadOnlyList<StoredColumn> Columns) Part()
    {
        var buffer = Buffer();
        var stream = new MemoryStream();
        var columns = StoredTable.For("points", buffer.Columns, 1).Columns;
        var stamp = new PartStamp("1.0.0", "cpu", "a = 1", 7, Rows, new());
        ParquetEncoder.WriteFile(stream, columns, buffer, stamp.ToMetadata());
        return (stream.ToArray(), columns);
    }

    /// <summary>False for a refusal. Any other exception fails the test.</summary>
    private static bool Survives(Action read)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        var error = Record.Exception(read);
        Assert.True(error is null or InvalidDataException, $"{error}");
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostBytesAllocated);
        return error is null;
    }

    private bool Decodes(byte[] bytes, IReadOnlyList<StoredColumn> columns)
    {
        var path = scratch[$"{Guid.NewGuid():N}.parquet"];
        File.WriteAllBytes(path, bytes);
        var survives = Survives(() =>
        {
            using var reader = new PartReader(path);
            _ = StudyDifference.AreSame(PartStamp.From(reader.Metadata).Study, "a = 1");
            foreach (var column in columns)
            {
                reader.Read(column, new double[reader.Rows], new LabelCodes());
            }
        });
        File.Delete(path);
        return survives;
    }
}
