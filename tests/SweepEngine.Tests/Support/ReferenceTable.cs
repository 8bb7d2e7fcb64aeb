using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace SweepEngine.Tests.Support;

/// <summary>The tables of right answers, computed with SciPy by the scripts in tests/reference-generator.</summary>
internal static class ReferenceTable
{
    /// <param name="name">A file of the Reference folder, without its extension.</param>
    public static List<ReferenceRow> Read(string name)
    {
        var path = Path.Combine(AppContext.BaseDirectory, "Reference", name + ".csv");
        using var parser = new TextFieldParser(path) { Delimiters = [","] };
        var header = parser.ReadFields();
        var rows = new List<ReferenceRow>();
        while (parser.ReadFields() is { } fields)
        {
            rows.Add(new ReferenceRow(header.Zip(fields).ToDictionary(cell => cell.First, cell => cell.Second)));
        }

        return rows;
    }
}

internal sealed record ReferenceRow(Dictionary<string, string> Text)
{
    /// <summary>NaN for an empty cell.</summary>
    public double this[string column] =>
        Text[column] == "" ? double.NaN : double.Parse(Text[column], CultureInfo.InvariantCulture);
}
