using System.Text.RegularExpressions;
using SweepEngine.Input;
using SweepEngine.Planning;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Studies;

/// <summary>
/// Runs each <c>toml</c> block of the manual that has an <c>analysis</c> key, with its ranges cut to a few points. A
/// block whose opening line has <c>title="name"</c> is saved under that name, for the studies on its page to use.
/// </summary>
public partial class DocumentedStudyTests
{
    private const int PointsKept = 4;

    public static TheoryData<string, int> Studies
    {
        get
        {
            var pages = Directory.GetFiles(Repository.PathOf("docs"), "*.md")
                .Select(path => $"docs/{Path.GetFileName(path)}").Append("README.md");
            var studies = new TheoryData<string, int>();
            foreach (var page in pages.Where(page => File.Exists(Repository.PathOf(page))))
            {
                Blocks(page).FindAll(block => block.IsStudy).ForEach(block => studies.Add(page, block.Line));
            }

            return studies;
        }
    }

    [Theory]
    [MemberData(nameof(Studies))]
    public void EachRunsWithNoWarningAndNoFailedPoint(string page, int line)
    {
        using var folder = new ScratchFolder();
        var blocks = Blocks(page);
        blocks.FindAll(block => block.Title != "").ForEach(block => folder.Write(block.Title, block.Text));
        var path = folder.Write("documented.toml", blocks.Single(block => block.Line == line).Text);
        var study = StudyLoader.Load(path);

        using var run = TestRun.OfFile(path,
            [.. study.Plan.Axes.Where(axis => axis.Count > PointsKept).Select(Shortened).OfType<string>()]);

        Assert.Empty(study.Warnings);
        Assert.Equal(["ok"], run.Query("select distinct status from points").Select(row => row.Text("status")));
    }

    private static string Shortened(Axis axis) => axis switch
    {
        RangeAxis range => $"{range.Names[0]}={Numbers.Exact(range.From)}:{Numbers.Exact(range.To)}:{PointsKept}"
            + (range.Logarithmic ? ":log" : ""),
        SampleAxis => $"sampling.count={PointsKept}",
        _ => null,
    };

    private static List<Block> Blocks(string page)
    {
        var text = File.ReadAllText(Repository.PathOf(page));
        return [.. Fenced().Matches(text).Select(match => new Block(
            text.AsSpan(0, match.Index).Count('\n') + 1,
            match.Groups["title"].Value,
            match.Groups["text"].Value,
            match.Groups["language"].Value == "toml" && AnalysisKey().IsMatch(match.Groups["text"].Value)))];
    }

    [GeneratedRegex("""(?ms)^ *```(?<language>\w*)(?: title="(?<title>[^"]+)")?\n(?<text>.*?)^ *```$""")]
    private static partial Regex Fenced();

    [GeneratedRegex(@"^\s*analysis\s*=", RegexOptions.Multiline)]
    private static partial Regex AnalysisKey();

    private sealed record Block(int Line, string Title, string Text, bool IsStudy);
}
