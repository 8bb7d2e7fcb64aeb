using SweepEngine.Kernels.Backends;
using SweepEngine.Kernels.Cpu;
using SweepEngine.Kernels.Gpu;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Tests.Gpu;

namespace SweepEngine.Tests.Kernels;

/// <summary>One contract for every back end.</summary>
public class SheetTests
{
    private static readonly Field Value = new(), Other = Field.Zeroed();

    public static TheoryData<string> Backends => ["cpu", "opencl", "ilgpu-cpu"];

    [Theory]
    [MemberData(nameof(Backends))]
    public void ChosenRowsStayInOrderThroughSeveralChoices(string name)
    {
        using var backend = Open(name);
        using var runner = backend.CreateRunner(0, default);
        var random = new Random(1);
        foreach (var count in (int[])[1, 17, 1024, 1025, 5003, 16_384, 16_385, 40_001])
        {
            var values = random.GetItems<double>([0, 1, 2, 3, double.NaN], count);
            using var sheet = new Sheet(runner, count, [values]);
            sheet.Number(Value, new Numbering(Hold: 1));

            var chosen = sheet.All.Where(sheet.Point[0]).WhereWithin(sheet.Point[0], 0, 2);

            var expected = Enumerable.Range(0, count).Where(row => values[row] is 1 or 2);
            Assert.Equal(expected.Select(row => (double)row), Read(chosen));
            Assert.Equal(count, sheet.All.WhereNot(Other).Count);
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void SpreadRowsKnowTheirOriginAndReturnToIt(string name)
    {
        using var backend = Open(name);
        using var runner = backend.CreateRunner(0, default);
        using var sheet = new Sheet(runner, 5, [[10, 0, 30, 0, 50]]);

        using var part = sheet.All.Where(sheet.Point[0]).Spread(2);
        part.Repeat(Other, [-1, 7]);
        part.CopiesNumbered(1).Return([Other], [Value]);

        Assert.Equal([10, 10, 30, 30, 50, 50], Read(part.All, part.Point[0]));
        Assert.Equal([0, 0, 2, 2, 4, 4], Read(part.All, Sheet.Origin));
        Assert.Equal([0, 1, 0, 1, 0, 1], Read(part.All, Sheet.CopyNumber));
        Assert.Equal([7, 0, 7, 0, 7], Read(sheet.All));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void EachCopyIsCollectedIntoColumnsOfItsOwn(string name)
    {
        using var backend = Open(name);
        using var runner = backend.CreateRunner(0, default);
        using var sheet = new Sheet(runner, 4, [[0, 20, 0, 40]]);
        Field[][] homes = [Field.Many(2), Field.Many(2), Field.Many(2)];
        var chosen = sheet.All.Where(sheet.Point[0]);
        using var part = chosen.Spread(3);
        part.Number(Value, new Numbering(First: 1));

        chosen.Collect(part, [Value, part.Point[0]], copy => homes[copy]);

        Assert.Equal([[0, 1, 0, 4], [0, 2, 0, 5], [0, 3, 0, 6]], homes.Select(home => Read(sheet.All, home[0])));
        Assert.All(homes, home => Assert.Equal([0, 20, 0, 40], Read(sheet.All, home[1])));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void EachGroupHasOneFirstRowWhichLearnsItsSize(string name)
    {
        const int Copies = 5;
        using var backend = Open(name);
        using var runner = backend.CreateRunner(0, default);
        foreach (var count in (int[])[1, 7, 700, 4001])
        {
            var marks = new Random(count).GetItems<double>([0, 1], count * Copies);
            using Sheet sheet = new(runner, count, Field.Point(0)), part = sheet.All.Spread(Copies);
            part.Upload(Other, marks);
            part.Number(Value, new Numbering(Hold: 1));
            var groups = Enumerable.Range(0, marks.Length).Where(row => marks[row] > 0)
                .GroupBy(row => row / Copies).ToList();

            var marked = part.All.Where(Other);
            Groups.Count(marked, Other);

            Assert.Equal(groups.Select(group => (double)group.First()), Read(Groups.Firsts(marked)));
            Assert.Equal(groups.Select(group => (double)group.Count()), Read(Groups.Firsts(marked), Other));
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void AChoiceOfAllRowsOutlastsTheSetThatItWasMadeFrom(string name)
    {
        using var backend = Open(name);
        using var runner = backend.CreateRunner(0, default);
        using var sheet = new Sheet(runner, 4, [[0, 2, 0, 4]]);
        var some = sheet.All.Where(sheet.Point[0]);
        var same = some.Where(sheet.Point[0]);

        some.Dispose();
        sheet.All.Fill(Field.Many(4), 0);

        Assert.Equal([2, 4], Read(same, sheet.Point[0]));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void ANewSheetHoldsZerosThoughItsMemoryWasUsedBefore(string name)
    {
        using var backend = Open(name);
        using var runner = backend.CreateRunner(0, default);
        using (var spent = new Sheet(runner, 3, [[1, 1, 1]]))
        {
            spent.All.Fill(Field.Many(8), 7);
        }

        using var sheet = new Sheet(runner, 3, [[0, 1, 0]]);
        sheet.All.Where(sheet.Point[0]).Fill(Value, 5);

        Assert.Equal([0, 5, 0], Read(sheet.All));
        Assert.Equal([0, 0, 0], Read(sheet.All, Other));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void APassReadsAllItsColumnsBeforeItWritesAny(string name)
    {
        var (pass, ring) = (new SheetPassBuilder("rotate"), Field.Point(3));
        pass.Write(ring, [pass.Read(ring[2]), pass.Read(ring[0]), pass.Read(ring[1])]);
        using var backend = Open(name);
        using var runner = backend.CreateRunner(0, default);
        using var sheet = new Sheet(runner, 1, [[1], [2], [3]]);

        pass.Map().Run(sheet.All);

        Assert.Equal([3, 1, 2], sheet.All.Download(ring).Select(column => column[0]));
    }

    [Fact]
    public void AFewRowsAreFinishedOnTheProcessorAndComeBack()
    {
        using var backend =
            TestDevices.Open("opencl", new GpuLimits(1 << 24, TimeSpan.FromSeconds(1), MostStragglers: 8));
        using var runner = backend.CreateRunner(0, default);
        double[] marks = [.. Enumerable.Range(0, 1000).Select(row => row % 400 == 7 ? row : 0.0)];
        using var sheet = new Sheet(runner, marks.Length, [marks]);

        // Rows count as few against those that a loop has had.
        var copy = new SheetPassBuilder("copy");
        copy.Write(Other, copy.Read(sheet.Point[0]));
        copy.Repeat(1).Run(sheet.All);

        sheet.All.Where(Other).Finish([], [Value], rows =>
        {
            Assert.IsAssignableFrom<HostRunner>(rows.Sheet.Runner);
            rows.Copy(sheet.Point, [Value]);
        });

        Assert.Equal(marks, Read(sheet.All));
    }

    private static IBackend Open(string name) => name == "cpu" ? new CpuBackend(1) : TestDevices.Open(name);

    private static double[] Read(RowSet rows, Field field = null) => rows.Download(field ?? Value)[0][..rows.Count];
}
