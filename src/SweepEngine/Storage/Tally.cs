using System.Text.Json;

namespace SweepEngine.Storage;

/// <summary>How many points have each <c>status</c> and each <c>regime</c>.</summary>
internal sealed class Tally
{
    public const string Status = "status";
    public const string Regime = "regime";

    private readonly Dictionary<string, Dictionary<string, long>> columns = [];

    /// <summary>By label; empty if the analysis has no such column.</summary>
    public IReadOnlyDictionary<string, long> this[string column] => columns.GetValueOrDefault(column) ?? [];

    public static Tally Read(JsonElement json)
    {
        var tally = new Tally();
        foreach (var column in json.EnumerateObject())
        {
            foreach (var label in column.Value.EnumerateObject())
            {
                tally.Add(column.Name, label.Name, label.Value.GetInt64());
            }
        }

        return tally;
    }

    public void Add(string column, string label, long points)
    {
        if (!columns.TryGetValue(column, out var labels))
        {
            columns[column] = labels = [];
        }

        labels[label] = labels.GetValueOrDefault(label) + points;
    }

    public void Add(Tally other)
    {
        foreach (var (column, labels) in other.columns)
        {
            foreach (var (label, points) in labels)
            {
                Add(column, label, points);
            }
        }
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        foreach (var (column, labels) in columns)
        {
            json.WriteStartObject(column);
            foreach (var label in labels.Keys.Order(StringComparer.Ordinal))
            {
                json.WriteNumber(label, labels[label]);
            }

            json.WriteEndObject();
        }

        json.WriteEndObject();
    }
}
