using System.Diagnostics;
using System.Text;
using SweepEngine.Storage;

namespace SweepEngine.Runs;

/// <summary>
/// The notes and warnings of one process, which only it knows. They are kept in a file beside its parts until the
/// process that finishes the run takes them into run.json.
/// </summary>
/// <param name="files">The folder.</param>
/// <param name="notes">The analysis's notes so far.</param>
/// <param name="others">Its other lines, such as warnings with their mark.</param>
internal sealed class Findings(RunFolder files, Func<IEnumerable<string>> notes, Func<IEnumerable<string>> others)
{
    public const string WarningMark = "warning: ";

    private const string Piecemeal =
        "The points were computed by several processes, and a note that counts points may count only those of one.";

    /// <summary>A hundred shards would otherwise say the same a hundred times, each with its own count.</summary>
    private const int MostAlike = 4;

    /// <summary>After saving, a process works this many times as long before it saves again.</summary>
    private const int WorkPerSave = 100;

    /// <summary>A note may have several lines, so a character that no text has parts them.</summary>
    private const char Separator = '\0';

    private readonly string path = Path.Combine(files.Work, $"{Guid.NewGuid():N}{RunFolder.FindingsExtension}");
    private readonly Lock gate = new();

    /// <summary>These are about the model, and count no points.</summary>
    private readonly string[] ofModel = [.. notes()];
    private string saved = "";
    private long nextSave;

    public static bool IsWarning(string line) => line.StartsWith(WarningMark, StringComparison.Ordinal);

    /// <summary>Takes what all processes have left into run.json. The caller holds the lock for finishing.</summary>
    public static void Collect(StoredRun run)
    {
        var paths = Directory.GetFiles(run.Files.Work, "*" + RunFolder.FindingsExtension);
        List<string> all = [.. run.Manifest.Findings];
        foreach (var path in paths.OrderBy(File.GetLastWriteTimeUtc))
        {
            var earlier = all.ToLookup(WithoutNumbers);
            var lines = File.ReadAllText(path).Split(Separator, StringSplitOptions.RemoveEmptyEntries);
            all.AddRange([.. lines.Except(all).Where(line => earlier[WithoutNumbers(line)].Count() < MostAlike)]);
        }

        Store(run, [.. all.OrderBy(line => line == Piecemeal)]);
        Array.ForEach(paths, BusyFiles.Delete);
    }

    /// <summary>Writes nothing unless the lines are new, and then the report is out of date.</summary>
    public static void Store(StoredRun run, List<string> lines)
    {
        if (!lines.SequenceEqual(run.Manifest.Findings))
        {
            run.Save(run.Manifest with { Findings = lines, Drawn = false });
        }
    }

    /// <summary>The stored lines, and those of this process that say more than the same with other counts.</summary>
    public List<string> AddedTo(IReadOnlyList<string> stored)
    {
        var said = stored.Select(WithoutNumbers).ToHashSet();
        return [.. stored, .. Lines(hasAllPoints: true).Where(line => !said.Contains(WithoutNumbers(line)))];
    }

    /// <summary>Call it before points are stored, so that a kill does not leave them without their notes.</summary>
    public void SaveIfDue()
    {
        lock (gate)
        {
            var start = Stopwatch.GetTimestamp();
            if (start >= nextSave)
            {
                Save(hasAllPoints: false);
                nextSave = start + WorkPerSave * (Stopwatch.GetTimestamp() - start);
            }
        }
    }

    public void Save(bool hasAllPoints)
    {
        lock (gate)
        {
            if (string.Join(Separator, Lines(hasAllPoints)) is var text && text != saved)
            {
                files.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));
                saved = text;
            }
        }
    }

    private static string WithoutNumbers(string line) =>
        string.Concat(line.Where(character => !char.IsAsciiDigit(character) && character != ','));

    private IEnumerable<string> Lines(bool hasAllPoints)
    {
        string[] now = [.. notes()];
        string[] caveat = hasAllPoints || now.All(ofModel.Contains) ? [] : [Piecemeal];
        return others().Concat(now).Concat(caveat).Distinct();
    }
}
