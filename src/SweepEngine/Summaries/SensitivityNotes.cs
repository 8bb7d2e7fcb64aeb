using SweepEngine.Input;
using SweepEngine.Planning;
using SweepEngine.Storage;

namespace SweepEngine.Summaries;

/// <summary>What the reader of a finished run's Sobol indices has to know, from its table of them.</summary>
internal static class SensitivityNotes
{
    public static List<string> Of(StoredRun run)
    {
        if (run.Table(SensitivityTable.Name) is not { } table)
        {
            return [];
        }

        var sample = run.Study.Plan.Axes.OfType<SampleAxis>().Single();
        var quantities = Read(run, table, sample.Names.Count);
        var points = Numbers.Grouped(run.Study.Plan.Count);
        var samples = Numbers.Grouped(sample.Count / SaltelliSequence.GroupSize(sample.Names.Count));
        var notes = new List<string>();
        var alike = quantities
            .Where(entry => entry.Value.MissingPoints > 0)
            .GroupBy(entry => (Math.Round(entry.Value.MissingPoints), entry.Value.FewestSamples), entry => entry.Key);
        foreach (var names in alike)
        {
            var (missing, fewest) = names.Key;
            notes.Add($"{Numbers.Grouped(missing)} of {points} points failed, were undecided or have no value of "
                + $"{Spelling.List(names)}, which leaves some Sobol indices with {Numbers.Grouped(fewest)} of "
                + $"{samples} samples. They describe only where there is a result, and understate a parameter that "
                + "decides where that is. The intervals do not cover this bias.");
        }

        foreach (var (name, _) in quantities.Where(entry => entry.Value.IsEverConstant))
        {
            notes.Add($"Where {name} does not vary over the sample, or only by rounding or the solver's error, "
                + "its Sobol indices are null.");
        }

        return notes;
    }

    private static OrderedDictionary<string, Shortfall> Read(StoredRun run, StoredTable table, int parameters)
    {
        string[] columns = ["quantity", "missing", "samples", "total"];
        var quantities = new OrderedDictionary<string, Shortfall>();
        foreach (var batch in run.Read(table, Array.ConvertAll(columns, name => table.Result(name)!)))
        {
            for (var row = 0; row < batch.Count; row++)
            {
                var name = run.Labels.Text(batch[0][row])!;
                var missing = batch[1][row];
                var samples = batch[2][row];
                var totalIndex = batch[3][row];
                quantities.TryAdd(name, new Shortfall());

                // Each parameter's row repeats the count of missing points.
                var quantity = quantities[name];
                quantity.MissingPoints += missing / parameters;
                quantity.FewestSamples = Math.Min(quantity.FewestSamples, samples);
                quantity.IsEverConstant |= samples > 1 && double.IsNaN(totalIndex);
            }
        }

        return quantities;
    }

    /// <summary>What one quantity lacks, over all combinations of the other axes.</summary>
    private sealed class Shortfall
    {
        public double MissingPoints { get; set; }

        public double FewestSamples { get; set; } = double.PositiveInfinity;

        public bool IsEverConstant { get; set; }
    }
}
