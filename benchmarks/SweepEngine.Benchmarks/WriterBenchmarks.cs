using BenchmarkDotNet.Attributes;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Storage.Pages;

namespace SweepEngine.Benchmarks;

/// <summary>Time per row to encode one full part of a stability map as Parquet, without the disk.</summary>
public class WriterBenchmarks
{
    private const int Rows = 512 * 512;

    private readonly byte[] file = new byte[128 * Rows];
    private TableBuffer? buffer;
    private StoredTable? table;

    [GlobalSetup]
    public void Prepare()
    {
        var study = Workload.Study("foraging-stability", "K=1:10:512", "theta=0:5:512");
        using var workload = new Workload(study);
        var shape = new RunShape(study, workload.Analysis);
        buffer = new TableBuffer(shape.Tables[0].Columns);
        table = shape.Stored(1)[0];
        var rows = new BatchRows(workload.Batch, [workload.Run()], 0, AreLent: false);
        shape.Place(buffer, 0, rows, 0, new PointRange(0, Rows));
    }

    [Benchmark(OperationsPerInvoke = Rows)]
    public long Row()
    {
        using var stream = new MemoryStream(file);
        ParquetEncoder.WriteFile(stream, table!.Columns, buffer!, new Dictionary<string, string>());
        return stream.Position;
    }
}
