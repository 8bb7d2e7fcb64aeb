namespace SweepEngine.Studies;

/// <summary>
/// configs/study.schema.json, embedded so that an installed tool can hand it out. A test holds it to the readers' keys.
/// </summary>
internal static class StudySchema
{
    public static string Read()
    {
        var stream = typeof(StudySchema).Assembly.GetManifestResourceStream("study.schema.json")!;
        using var reader = new StreamReader(stream);
        return reader.ReadToEnd();
    }
}
