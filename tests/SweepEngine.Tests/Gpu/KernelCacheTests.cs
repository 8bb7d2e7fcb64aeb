using SweepEngine.Analyses;
using SweepEngine.Kernels.Gpu.Compilation;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Gpu;

public sealed class KernelCacheTests : IDisposable
{
    private static readonly KernelLanguage Ptx = KernelLanguage.Ptx;

    private readonly ScratchFolder scratch = new();

    private string Folder => scratch["cache"];

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void AnEntryServesItsOwnKernelAndLanguageOnly()
    {
        new KernelCache(Folder).GetOrAdd(Ptx, 1, () => "first");
        var later = new KernelCache(Folder);

        Assert.Equal("first", later.GetOrAdd(Ptx, 1, () => "again"));
        Assert.Equal("second", later.GetOrAdd(Ptx, 2, () => "second"));
        Assert.Equal("other", later.GetOrAdd(KernelLanguage.OpenCL, 1, () => "other"));
    }

    [Fact]
    public void AnEntryThatIsCutShortOrChangedAnywhereIsCompiledAgain()
    {
        var cache = new KernelCache(Folder);
        cache.GetOrAdd(Ptx, 1, () => "some code");
        var path = Assert.Single(Directory.GetFiles(Folder));
        var sound = File.ReadAllBytes(path);
        for (var place = 0; place < sound.Length; place++)
        {
            byte[] changed = [.. sound];
            changed[place] ^= 1;
            foreach (var damaged in new[] { changed, sound[..place] })
            {
                File.WriteAllBytes(path, damaged);
                Assert.Equal("fresh", cache.GetOrAdd(Ptx, 1, () => "fresh"));
                Assert.Equal("fresh", cache.GetOrAdd(Ptx, 1, () => "not mended"));
            }
        }
    }

    [Fact]
    public void AnEntryUnderAnothersNameIsNotServed()
    {
        var cache = new KernelCache(Folder);
        cache.GetOrAdd(Ptx, 1, () => "one");
        cache.GetOrAdd(Ptx, 2, () => "two");
        var paths = Directory.GetFiles(Folder);
        var entries = Array.ConvertAll(paths, File.ReadAllBytes);
        File.WriteAllBytes(paths[0], entries[1]);
        File.WriteAllBytes(paths[1], entries[0]);

        Assert.Equal("fresh", cache.GetOrAdd(Ptx, 1, () => "fresh"));
    }

    [Fact]
    public void TheFolderStaysWithinItsBoundAndKeepsWhatIsUsedAndWhatIsNotOurs()
    {
        const int Bound = 20_000;
        var cache = new KernelCache(Folder, Bound);
        cache.GetOrAdd(Ptx, 0, () => "favourite");
        var notes = Path.Combine(Folder, "notes.txt");
        File.WriteAllText(notes, "");
        for (uint kernel = 1; kernel < 100; kernel++)
        {
            // File times may be too coarse to order entries that are made this quickly.
            foreach (var entry in new DirectoryInfo(Folder).GetFiles())
            {
                entry.LastWriteTimeUtc -= TimeSpan.FromMinutes(1);
            }

            Assert.Equal("favourite", cache.GetOrAdd(Ptx, 0, () => "lost"));
            cache.GetOrAdd(Ptx, kernel, () => new string('x', 1000));
            Assert.InRange(new DirectoryInfo(Folder).GetFiles().Sum(entry => entry.Length), 1000, Bound);
        }

        Assert.True(File.Exists(notes));
    }

    [Fact]
    public void ManyUsersOfOneSmallFolderEachGetTheRightText() => Parallel.For(0, 8, user =>
    {
        var cache = new KernelCache(Folder, mostBytes: 40_000);
        var random = new Random(user);
        for (var turn = 0; turn < 100; turn++)
        {
            var kernel = (uint)random.Next(10);
            var text = new string((char)('a' + kernel), 9000);
            Assert.Equal(text, cache.GetOrAdd(Ptx, kernel, () => text));
        }
    });

    [Fact]
    public void AFolderThatCannotBeWrittenCostsOnlyTheCompiling()
    {
        var underAFile = Path.Combine(scratch.Write("file", ""), "cache");
        Assert.All([new KernelCache(underAFile), new KernelCache(null)], cache =>
        {
            Assert.Equal("first", cache.GetOrAdd(Ptx, 1, () => "first"));
            Assert.Equal("second", cache.GetOrAdd(Ptx, 1, () => "second"));
        });
    }

    [Theory]
    [InlineData("attractor", "double")]
    [InlineData("attractor", "single")]
    [InlineData("equilibrium", "double")]
    public void OtherFixedValuesNeedNoOtherKernelButAnotherEquationDoes(string analysis, string precision)
    {
        List<UInt128> Fingerprints(string death, params string[] values)
        {
            var study = StudyLoader.Parse(
                $$"""
                analysis = "{{analysis}}"
                equations = '''
                R' = r * R * (1 - R / K) - a * R * C / (1 + h * R)
                C' = e * a * R * C / (1 + h * R) - {{death}}
                '''
                parameters = { K = [1, 2], r = 1, a = 2.3, h = 0.7, e = 0.45, m = 0.11 }
                initial = { R = 0.9, C = 0.2 }
                solver.precision = "{{precision}}"
                """,
                overrides: values);
            return [.. AnalysisCatalog.Create(study).Passes.Select(pass => DeviceProgram.Of(pass).Fingerprint)];
        }

        var usual = Fingerprints("m * C");

        Assert.Equal(usual, Fingerprints("m * C", "r=1.3", "a=2.9", "h=0.61", "e=0.38", "m=0.17", "R=0.8"));
        Assert.NotEqual(Fingerprints("m * C + 0.01"), Fingerprints("m * C + 0.02"));
    }
}
