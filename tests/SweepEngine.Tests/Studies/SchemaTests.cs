using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Studies;
using SweepEngine.Studies.Plots;
using SweepEngine.Studies.Reading;
using SweepEngine.Studies.Reading.Arrays;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Studies;

public class SchemaTests
{
    private static readonly JsonSchema Schema = JsonSchema.FromText(StudySchema.Read());

    public static TheoryData<string, string[]> KeysByPath
    {
        get
        {
            var paths = new TheoryData<string, string[]>
            {
                { "properties", StudyFormat.Names },
                { "properties/analysis/enum", AnalysisDescriptions.Names },
                { "properties/model/anyOf/0/enum", [.. BuiltInModels.Names] },
                { "properties/solver/properties/method/enum", SettingsReader.Methods },
                { "properties/points/anyOf/1/properties", PointsReader.RecordKeys },
                { "properties/plot/items/properties/kind/enum", [.. PlotReader.Kinds.Keys] },
                { "properties/tables/additionalProperties/anyOf/1/properties", TablesReader.Keys },
                { "properties/tables/additionalProperties/anyOf/1/properties/between/enum", TablesReader.Betweens },
                { "properties/tables/additionalProperties/anyOf/1/properties/beyond/enum", TablesReader.Beyonds },
                { "properties/event/items/properties/times/properties", EventTimesReader.Keys },
                { "definitions/range/properties", GivenValuesReader.RangeKeys },
                { "definitions/distribution/properties", GivenValuesReader.DistributionKeys },
                { "properties/arrays/additionalProperties/anyOf/1/properties", EnsembleReader.Keys },
                { "properties/arrays/additionalProperties/anyOf/2/properties", EnsembleRecord.Keys },
            };
            foreach (var table in StudyFormat.All.Where(table => table.Keys.Length > 0))
            {
                paths.Add($"properties/{table.Name}/{(table.IsRepeated ? "items/" : "")}properties", table.Keys);
            }

            return paths;
        }
    }

    [Theory]
    [MemberData(nameof(KeysByPath))]
    public void ItOffersExactlyWhatTheLoaderReads(string path, string[] keys)
    {
        var printed = JsonNode.Parse(Outcome.OfSweep("schema").Expect().Out);

        var node = path.Split('/').Aggregate(printed,
            (parent, step) => int.TryParse(step, out var index) ? parent[index] : parent[step]);

        var offered = node is JsonArray choices
            ? choices.Select(choice => (string)choice)
            : node.AsObject().Select(pair => pair.Key);
        Assert.Equal(keys.Order(), offered.Order());
    }

    [Fact]
    public void EveryShippedStudyFitsIt() => Assert.All(
        Directory.GetFiles(Repository.PathOf("configs"), "*.toml", SearchOption.AllDirectories),
        path => Assert.True(Fits(File.ReadAllText(path))));

    [Theory]
    [InlineData("analysis = 'stability'")]
    [InlineData("solver.rtoll = 1e-6")]
    [InlineData("parameters.K = { from = 0, to = 1, count = 0 }")]
    [InlineData("parameters.K = true")]
    public void AMistakeDoesNotFitIt(string study) => Assert.False(Fits(study));

    private static bool Fits(string study) =>
        Schema.Evaluate(JsonSerializer.SerializeToElement(
            AsJson(new TomlReader(new SourceText("study", study), new Problems()).Read()))).IsValid;

    private static object AsJson(TomlValue value) => value switch
    {
        TomlNumber number => number.Value,
        TomlFlag flag => flag.Value,
        TomlText text => text.Value,
        TomlList list => list.Items.ConvertAll(AsJson),
        _ => ((TomlTable)value).Entries.ToDictionary(entry => entry.Key, entry => AsJson(entry.Value)),
    };
}
