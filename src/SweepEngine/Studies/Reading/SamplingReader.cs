using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading;

/// <summary>Reads <c>[sampling]</c>.</summary>
internal static class SamplingReader
{
    public static readonly string[] Keys = ["method", "count", "seed"];

    public static SampleAxis? Read(StudyDraft draft, List<SampledRange> intervals, Problems problems)
    {
        var sections = (TomlTable[])[draft.Parameters, draft.Initial];
        if (!draft.Top.Has("sampling"))
        {
            var unfilled = intervals.SelectMany(interval => sections.Select(section => section.Named(interval.Name)));
            foreach (var entry in unfilled.OfType<TomlEntry>())
            {
                problems.Add(entry.Value.Place,
                    $"The range of '{entry.Key}' needs a 'count' or a 'step', or a [sampling] section to fill it.");
            }

            return null;
        }

        var table = draft.Table("sampling");
        var sampling = new Section(table, "[sampling]", problems, Keys);
        sampling.Require("count");
        var count = sampling.Whole("count", 1, Limits.Points);
        var seed = (ulong)(sampling.Whole("seed", 0, Section.LargestWhole) ?? 0);
        var random = sampling.Choice("method", "sobol", "random") == "random";
        var inGroups = SensitivityReader.AsksForSobol(draft);
        var (dimensions, most) = inGroups
            ? (2 * intervals.Count, Limits.SobolDimensions / 2)
            : (intervals.Count, Limits.SobolDimensions);
        var open = sections.SelectMany(section => section.Entries)
            .Any(entry => entry.Value is TomlTable range && (range.Keyword("count") ?? range.Keyword("step")) is null);
        if (!open)
        {
            problems.Add(table.Place,
                "[sampling] has nothing to fill. Give a parameter a range with only its ends: { from = 0, to = 1 }.");
        }
        else if (!random && intervals.Count > most)
        {
            sampling.Error("method", $"A Sobol sample fills at most {most} ranges. Use method = \"random\".");
            return null;
        }

        IUnitSequence sequence = random ? new RandomSequence(seed) : new SobolSequence(dimensions, seed);
        return count is not { } points || intervals.Count == 0 ? null
            : !inGroups ? new SampleAxis(intervals, points, sequence)
            : new SampleAxis(
                intervals, points * SaltelliSequence.GroupSize(intervals.Count), new SaltelliSequence(sequence, intervals.Count));
    }
}
