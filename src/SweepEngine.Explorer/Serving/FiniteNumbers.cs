using System.Text.Json;
using System.Text.Json.Serialization;

namespace SweepEngine.Explorer.Serving;

/// <summary>Refuses a number such as 1e999, which is valid JSON and would be read as infinity.</summary>
internal sealed class FiniteNumbers : JsonConverter<double>
{
    public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDouble() is var value && double.IsFinite(value)
            ? value
            : throw new InputException("A number is too large. The largest is about 1e308.");

    public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options) =>
        writer.WriteNumberValue(value);
}
