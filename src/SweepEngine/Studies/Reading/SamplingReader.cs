using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Planning;

namespace SweepEngine.Studies.Reading;

/// <summary>Reads <c>[sampling]</c>.</summary>
internal static class SamplingReader
{
    /// <param name="draft">The study.</param>
    /// <param name="ranges">The distributions, and the ranges that have only their ends.</param>
    /// <param name="problems">Where mistakes go.</param>
    public static SampleAxis? Read(StudyDraft draft, List<Distribution> ranges, Problems problems)
    {
        TomlTable[] tables = [draft.Parameters, draft.Initial];
        if (!draft.Top.Has("sampling"))
        {
            // The elements of an array share one place, and are one mistake.
            Place PlaceOf(Distribution one) => (tables[0].Named(one.Name) ?? tables[1].Named(one.Name))!.Value.Place;
            foreach (var range in ranges.DistinctBy(PlaceOf))
            {
                problems.Add(PlaceOf(range), range is SampledRange
                    ? $"The range of '{range.Name}' needs a 'count' or a 'step', or a [sampling] section to fill it."
                    : "A distribution needs a [sampling] section, whose 'count' says how many points to draw.");
            }

            return null;
        }

        var sampling = draft.Open("sampling", problems);
        sampling.Require("count");
        var count = sampling.Whole("count", 1, Limits.Points);
        var seed = (ulong)(sampling.Whole("seed", 0, Section.LargestWhole) ?? 0);
        var isRandom = sampling.Choice("method", "sobol", "random") == "random";

        // Saltelli's design for Sobol indices draws two independent values for each range.
        var isSaltelli = SensitivityReader.AsksForSobol(draft);
        var drawsPerRange = isSaltelli ? 2 : 1;
        var mostRanges = Limits.SobolDimensions / drawsPerRange;

        // The entries are looked at, since a range with a mistake in it is not among the ranges.
        if (!tables.SelectMany(table => table.Entries).Any(HasOnlyEnds))
        {
            problems.Add(draft.Table("sampling").Place,
                "[sampling] has nothing to fill. Give a parameter a range with only its ends: { from = 0, to = 1 }.");
        }
        else if (!isRandom && ranges.Count > mostRanges)
        {
            sampling.Error("method", $"A Sobol sample fills at most {mostRanges} ranges. Use method = \"random\".");
            return null;
        }

        if (count is not { } points || ranges.Count == 0)
        {
            return null;
        }

        IUnitSequence sequence = isRandom
            ? new RandomSequence(seed)
            : new SobolSequence(drawsPerRange * ranges.Count, seed);
        if (isSaltelli)
        {
            sequence = new SaltelliSequence(sequence, ranges.Count);
            points *= SaltelliSequence.GroupSize(ranges.Count);
        }

        return new SampleAxis(ranges, points, sequence);
    }

    private static bool HasOnlyEnds(TomlEntry entry) =>
        entry.Value is TomlTable range && range.Keyword("count") is null && range.Keyword("step") is null;
}
