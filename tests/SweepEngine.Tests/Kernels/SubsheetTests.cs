using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Gpu;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Tests.Gpu;

namespace SweepEngine.Tests.Kernels;

/// <summary>What a sheet reads where nothing on it has written a field.</summary>
public class SubsheetTests
{
    private static readonly Field Density = new(), Rate = new(), Unused = new(), Result = new();
    private static readonly Field Steps = Field.Scratch();

    public static TheoryData<string> Backends => ["cpu", "ilgpu-cpu"];

    [Theory]
    [MemberData(nameof(Backends))]
    public void ReadingAnUnwrittenFieldIsAnErrorUnlessItStartsAtZero(string name)
    {
        using var backend = Open(name);
        using var runner = backend.CreateRunner(0, default);
        using var sheet = Filled(runner);
        using var fresh = sheet.All.Spread(1, Rate);
        var pass = new SheetPassBuilder("grow");
        pass.Write(Result, pass.Read(Rate) * pass.Read(Density));
        Action[] readings =
        [
            () => pass.Map().Run(fresh.All),
            () => fresh.All.Where(Density),
            () => fresh.All.Return([Density], [Result]),
            () => fresh.All.Spread(2, Density),
            () => fresh.All.Download(Density),
        ];

        Assert.All(readings, read =>
            Assert.Contains("'Density'", Assert.Throws<InvalidOperationException>(read).Message));
        Assert.Equal([0, 0, 0, 0], Read(fresh.All, Field.Zeroed()));
        Assert.Equal([0, 0, 0, 0], Read(fresh.All, Steps));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void ASubsheetTakesWhatItsPassesReadAndNothingElse(string name)
    {
        using var backend = Open(name);
        using var runner = backend.CreateRunner(0, default);
        using var sheet = Filled(runner);
        var pass = new SheetPassBuilder("grow");
        pass.Write(Result, pass.Read(Density) * pass.Read(Rate) + pass.Read(Steps));
        var inheritance = new Inheritance();

        using var first = sheet.All.Where(sheet.Point[0]).Subsheet(2, inheritance);
        pass.Map().Run(first.All);
        using var second = sheet.All.Subsheet(1, inheritance);

        Assert.Equal([12, 12, 32, 32], Read(first.All, Result));
        Assert.DoesNotContain(Unused, first.Written);
        Assert.Equal([Density, Rate], second.Written.Intersect([Density, Rate, Unused, Steps]));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void TheRowsThatASubsheetDoesNotWriteKeepTheirAncestorsValues(string name)
    {
        using var backend = Open(name);
        using var runner = backend.CreateRunner(0, default);
        using var sheet = Filled(runner);
        using var child = sheet.All.Where(sheet.Point[0]).Subsheet(1, new Inheritance());
        using var grandchild = child.All.Subsheet(2, new Inheritance());

        grandchild.CopiesNumbered(1).Fill(Density, -1);

        Assert.Equal([2, -1, 4, -1], Read(grandchild.All, Density));
        Assert.Equal([1, 2, 3, 4], Read(sheet.All, Density));
    }

    [Fact]
    public void ASubsheetRefusesAFieldThatChangedAfterItWasMade()
    {
        using var backend = new CpuBackend(1);
        using var runner = backend.CreateRunner(0, default);
        using var sheet = Filled(runner);
        using var subsheet = sheet.All.Subsheet(1, new Inheritance());

        sheet.All.Fill(Density, 0);

        var error = Assert.Throws<InvalidOperationException>(() => Read(subsheet.All, Density));
        Assert.Contains("'Density'", error.Message);
        Assert.Equal([5, 6, 7, 8], Read(subsheet.All, Rate));
    }

    [Fact]
    public void RowsThatAreFinishedOnTheProcessorStillInherit()
    {
        var limits = new GpuLimits(1 << 24, TimeSpan.FromSeconds(1), MostStragglers: 8);
        using var backend = TestDevices.Open("ilgpu-cpu", limits);
        using var runner = backend.CreateRunner(0, default);
        double[] marks = [.. Enumerable.Range(0, 1000).Select(row => row % 400 == 7 ? 1.0 : 0)];
        using var sheet = new Sheet(runner, marks.Length, [marks]);
        sheet.Number(Density, new Numbering(First: 100));
        using var subsheet = sheet.All.Subsheet(1, new Inheritance());

        // Rows count as few against those that a loop has had.
        var loop = new SheetPassBuilder("loop");
        loop.Write(Rate, loop.Read(sheet.Point[0]));
        loop.Repeat(1).Run(subsheet.All);
        var few = subsheet.All.Where(Rate);
        few.Finish([], [Result], rows =>
        {
            Assert.IsAssignableFrom<HostRunner>(rows.Sheet.Runner);
            rows.Copy([Density], [Result]);
        });

        Assert.Equal([107, 507, 907], Read(few, Result));
    }

    private static Sheet Filled(IPassRunner runner)
    {
        var sheet = new Sheet(runner, 4, [[0, 1, 0, 1]]);
        sheet.Number(Density, new Numbering(First: 1));
        sheet.Number(Rate, new Numbering(First: 5));
        sheet.All.Fill([Unused, Steps], 100);
        return sheet;
    }

    private static IBackend Open(string name) => name == "cpu" ? new CpuBackend(1) : TestDevices.Open(name);

    private static double[] Read(RowSet rows, Field field) => rows.Download(field)[0][..rows.Count];
}
