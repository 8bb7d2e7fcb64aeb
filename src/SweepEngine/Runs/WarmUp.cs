using SweepEngine.Kernels.Cpu;
using SweepEngine.Storage;
using SweepEngine.Storage.Pages;
using SweepEngine.Studies;

namespace SweepEngine.Runs;

/// <summary>
/// Most of a small run is the runtime loading code on one core. Taking a trivial study through the same code on another
/// core, without touching the disk, has much of it ready when the real study gets there.
/// </summary>
internal static class WarmUp
{
    private const string Trivial = """
        analysis = "evaluate"
        equations = "y = 2 * a"
        parameters = { a = { from = 0, to = 1, count = 4 } }
        """;

    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            new Thread(Run) { Name = "warm-up", IsBackground = true }.Start();
        }
    }

    private static void Run()
    {
        var shape = new RunShape(StudyLoader.Parse(Trivial));
        var manifest = shape.NewManifest(1, "", "");
        var json = new MemoryStream();
        ManifestJson.Write(json, manifest);
        new RunLoop(shape, manifest.Layout, manifest.Layout.PartsOf(null), new CpuBackend(1), new Discard(manifest))
            .Run(CancellationToken.None);
        json.Position = 0;
        ManifestJson.TryRead(json, "");
    }

    private sealed class Discard(RunManifest manifest) : IPartSink
    {
        public bool Begin(OpenPart part) => true;

        public void Save(OpenPart part)
        {
        }

        public void Accept(OpenPart part)
        {
            var stamp = PartStamp.For(manifest) with { Counts = part.Count() };
            ParquetEncoder.WriteFile(Stream.Null, manifest.Tables[0].Columns, part.Tables[0], stamp.ToMetadata());
        }
    }
}
