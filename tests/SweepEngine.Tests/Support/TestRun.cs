using System.Text.RegularExpressions;
using SweepEngine.Continuation;
using SweepEngine.Runs;
using SweepEngine.Storage;
using SweepEngine.Studies;

namespace SweepEngine.Tests.Support;

/// <summary>A study run in this process into a temporary folder, with contours and effects but no pictures.</summary>
internal sealed class TestRun : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public TestRun(StudyDefinition study, RunOptions? options = null)
    {
        options ??= new RunOptions { Backend = "cpu" };
        try
        {
            using var choice = new BackendChoice(options);
            Summary = new FolderRun(new RunShape(study), Folder, options, choice).Run(CancellationToken.None);

            // A run survives a fault in its curves, but no test may.
            Assert.DoesNotContain(Summary.Notes, note => note.Contains(Mishap.Cause));
        }
        catch
        {
            scratch.Dispose();
            throw;
        }
    }

    public string Folder => scratch["run"];

    public RunSummary Summary { get; }

    public StoredRun Stored => StoredRun.Open(Folder);

    /// <summary>Runs the text of a study on the CPU, with overrides as given to <c>--set</c>.</summary>
    public static TestRun Of(string study, params string[] overrides) =>
        new(StudyLoader.Parse(study, "study", ".", overrides));

    /// <summary>Runs a study file on the CPU, with overrides as given to <c>--set</c>.</summary>
    public static TestRun OfFile(string path, params string[] overrides) => new(StudyLoader.Load(path, overrides));

    /// <summary>A whole table, in the order it is stored.</summary>
    public List<DuckRow> Rows(string table = "points") => Query($"select * from {table}");

    /// <summary>Runs SQL in which <c>from points</c>, <c>join samples</c> and so on mean this run's tables.</summary>
    public List<DuckRow> Query(string sql) => Duck.Query(Regex.Replace(
        sql,
        $@"(?<=\b(from|join)\s+)({string.Join('|', Summary.Tables)})\b",
        table => Duck.Table(Folder, table.Value),
        RegexOptions.IgnoreCase));

    public void Dispose() => scratch.Dispose();
}
