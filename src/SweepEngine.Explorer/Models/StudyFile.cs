using SweepEngine.Input.Toml;
using SweepEngine.Studies;

namespace SweepEngine.Explorer.Models;

/// <summary>
/// The study that was opened, kept up with edits to its files. Nothing else in the explorer reads a user's file: all
/// later work starts from the resolved text, which names none.
/// </summary>
internal sealed class StudyFile
{
    private readonly Lock gate = new();
    private readonly string path;
    private readonly string[] overrides;
    private Dictionary<string, (DateTime, long)> stamps;
    private Revision current;

    /// <exception cref="InputException">The study has mistakes.</exception>
    public StudyFile(string path, string[] overrides)
    {
        this.path = path;
        this.overrides = overrides;
        var before = Stamp(path);
        current = new Revision(1, StudyLoader.Load(path, overrides), null);
        stamps = Stamps(current.Study, before);
    }

    /// <summary>The last revision that was seen, without a look at the disk.</summary>
    public Revision Current => Volatile.Read(ref current);

    /// <summary>
    /// Reads the study again if its files have changed. One with mistakes leaves the last good one in use.
    /// </summary>
    public Revision Refresh()
    {
        lock (gate)
        {
            if (stamps.Any(file => Stamp(file.Key) != file.Value))
            {
                var before = Stamp(path);
                try
                {
                    current = new Revision(current.Number + 1, StudyLoader.Load(path, overrides), null);
                }
                catch (InputException mistakes)
                {
                    current = current with { Mistakes = mistakes.Message };
                }

                stamps = Stamps(current.Study, before);
            }

            return current;
        }
    }

    private static (DateTime, long) Stamp(string file) =>
        new FileInfo(file) is { Exists: true } found ? (found.LastWriteTimeUtc, found.Length) : default;

    // The study's own stamp is from before it was read, so that a save in between is not missed.
    private Dictionary<string, (DateTime, long)> Stamps(StudyDefinition study, (DateTime, long) own)
    {
        var models = study.Written!.Entries.SelectMany(section => (section.Value as TomlTable)?.Entries ?? [])
            .Select(entry => entry.Place.Source)
            .Where(source => source.HasLines)
            .Select(source => source.Name);
        return models.Append(path).Distinct().ToDictionary(file => file, file => file == path ? own : Stamp(file));
    }

    /// <param name="Number">Rises with each good reading.</param>
    /// <param name="Study">The last good reading.</param>
    /// <param name="Mistakes">What is wrong with the file as it now is, if anything.</param>
    internal sealed record Revision(int Number, StudyDefinition Study, string? Mistakes);
}
