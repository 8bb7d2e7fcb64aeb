using System.Globalization;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

public sealed class LibraryTests : IDisposable
{
    private static readonly RunOptions OnCpu = new() { Backend = "cpu", Threads = 5 };

    private readonly ScratchFolder scratch = new();
    private readonly Study decay = Study.Parse(Examples.Decay);

    [Theory]
    [InlineData("points", "x_final")]
    [InlineData("samples", "x_t")]
    public void ComputedBatchesAreThoseThatARunStores(string table, string column)
    {
        decay.Run(scratch["out"], OnCpu);
        var computed = decay.Compute(OnCpu).Where(batch => batch.Table == table).ToList();
        var stored = RunResults.Open(scratch["out"]).Read(table, "point", column).ToList();
        foreach (var name in stored[0].Columns)
        {
            var rows = Duck.Query($"select {name} from {Duck.Table(scratch["out"], table)}");
            var expected = rows.Select(row => row[name]).ToList();
            Assert.Equal(expected, computed.SelectMany(batch => batch.Numbers(name).ToArray()));
            Assert.Equal(expected, stored.SelectMany(batch => batch.Numbers(name).ToArray()));
        }
    }

    [Fact]
    public void TextAndNumbersAreNotMistakenForEachOther()
    {
        var batch = decay.With("k", 1).Compute(OnCpu).First();
        Assert.Equal(["ok", "ok"], batch.Texts("status"));
        Assert.Throws<ArgumentException>(() => batch.Numbers("status"));
        Assert.Throws<ArgumentException>(() => batch.Texts("x_final"));
        Assert.Contains("x_final", Assert.Throws<ArgumentException>(() => batch.Numbers("X_final")).Message);
    }

    [Fact]
    public void AChangedStudyLeavesTheOriginalAlone()
    {
        Assert.Equal(12, decay.With("k", 1, 2).WithRange("k", 0, 1, 4).With("x", 1, 2, 3).Points);
        Assert.Equal(20002, decay.Points);
        Assert.Throws<InputException>(() => decay.With("kk", 1));
    }

    [Fact]
    public void ProgressRisesToTheTotalAndCancellingKeepsWhatIsDone()
    {
        using var cancellation = new CancellationTokenSource();
        var reports = new List<RunProgress>();
        var options = new RunOptions { Backend = "cpu", Threads = 1, Progress = new Listener(reports.Add) };
        var cancelling = new RunOptions { Backend = "cpu", Threads = 1, Progress = new Listener(CancelMidway) };
        void CancelMidway(RunProgress now)
        {
            if (now.Done > 9000)
            {
                cancellation.Cancel();
            }
        }

        Assert.ThrowsAny<OperationCanceledException>(() => decay.Run(scratch["out"], cancelling, cancellation.Token));
        Assert.InRange(decay.Run(scratch["out"], options).Computed, 1, 20002 - 9000);
        Assert.Equal(reports.Select(report => report.Done).Order(), reports.Select(report => report.Done));
        Assert.Equal((20002, 20002), (reports[^1].Done, reports[^1].Total));
        Assert.True(reports[0].Done > 9000);
    }

    [Fact]
    public void AReaderThatStopsOrCancelsEndsTheComputation()
    {
        var endless = decay.WithRange("k", 0, 1, 1_000_000).WithRange("x", 1, 2, 100_000);
        Assert.Equal(0, endless.Compute(OnCpu).First().Numbers("point").Span[0]);

        using var cancellation = new CancellationTokenSource();
        Assert.ThrowsAny<OperationCanceledException>(() => endless.Compute(OnCpu, cancellation.Token).Count(_ =>
        {
            cancellation.Cancel();
            return true;
        }));
    }

    [Fact]
    public void TheHostsCultureChangesNoByte()
    {
        string Export(string name)
        {
            Study.Parse(Examples.Decay).With("k", -0.5, 1500.25).Run(scratch[name], OnCpu);
            RunResults.Open(scratch[name]).Export("points", scratch[name + ".csv"]);
            return File.ReadAllText(scratch[name + ".csv"]);
        }

        var plain = Export("plain");
        var before = CultureInfo.CurrentCulture;
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        odd.NumberFormat.NumberDecimalSeparator = ",";
        odd.NumberFormat.NumberGroupSeparator = ".";
        odd.NumberFormat.NegativeSign = "−";
        try
        {
            CultureInfo.CurrentCulture = odd;
            Assert.Equal(plain, Export("odd"));
            Assert.Equal(Examples.Parts(scratch["plain"]), Examples.Parts(scratch["odd"]));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void TheExampleInTheDocsRunsAndFindsTheHopfPoint()
    {
        var program = File.ReadAllText(Repository.PathOf("tests/SweepEngine.Example/Program.cs"));
        Assert.Contains($"```csharp\n{program}```", File.ReadAllText(Repository.PathOf("docs/library.md")));

        // The model loses stability at K = 13/105 = 0.12381, and the example's grid has steps of 0.001.
        var executable = Path.Combine(AppContext.BaseDirectory, "SweepEngine.Example");
        using var example = new ChildProcess(executable, [], scratch.Root);
        var printed = example.Wait().Expect().Out.Replace(',', '.');
        Assert.Contains("Cycles begin at K = 0.124", printed);
        Assert.Contains("hopf at K = 0.123810", printed);
    }

    public void Dispose() => scratch.Dispose();

    private sealed class Listener(Action<RunProgress> listen) : IProgress<RunProgress>
    {
        public void Report(RunProgress value) => listen(value);
    }
}
