using System.Buffers;
using System.Text;
using System.Text.Json;

namespace SweepEngine.Storage;

/// <summary>What a part says about itself in its Parquet metadata.</summary>
/// <param name="Engine">The release that computed it.</param>
/// <param name="Backend">The back end that computed it.</param>
/// <param name="Study">The resolved study.</param>
/// <param name="First">The first point that it covers.</param>
/// <param name="Points">How many points it covers.</param>
/// <param name="Counts">Of those points, so that a run can be summed up without reading its rows.</param>
internal sealed record PartStamp(string Engine, string Backend, string Study, long First, long Points, Tally Counts)
{
    /// <summary>For a file that is not tied to one range of points.</summary>
    public static PartStamp For(RunManifest run) => new(run.Engine, run.Backend, run.Study, 0, run.Layout.Points, run.Counts);

    /// <summary>Null if the file is missing or damaged, or is not one of ours.</summary>
    public static PartStamp? Read(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        try
        {
            using var part = new PartReader(path);
            var keys = part.Metadata;
            using var counts = JsonDocument.Parse(keys["sweep.counts"]);
            return new PartStamp(
                keys["sweep.engine_version"],
                keys["sweep.backend"],
                keys["sweep.study"],
                long.Parse(keys["sweep.first_point"], provider: null),
                long.Parse(keys["sweep.points"], provider: null),
                Tally.Read(counts.RootElement));
        }
        catch (Exception error) when (error is InvalidDataException or KeyNotFoundException or FormatException or JsonException)
        {
            return null;
        }
    }

    public Dictionary<string, string> ToMetadata()
    {
        var counts = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(counts))
        {
            Counts.Write(json);
        }

        return new()
        {
            ["sweep.format_version"] = $"{RunManifest.CurrentFormat}",
            ["sweep.engine_version"] = Engine,
            ["sweep.backend"] = Backend,
            ["sweep.study"] = Study,
            ["sweep.first_point"] = $"{First}",
            ["sweep.points"] = $"{Points}",
            ["sweep.counts"] = Encoding.UTF8.GetString(counts.WrittenSpan),
        };
    }
}
