using SweepEngine.Studies;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Studies.Loading;

namespace SweepEngine.Tests.Studies;

public sealed class ArrayFileTests : IDisposable
{
    private const string Matrix = "y[i, j] = A[i, j]";
    private const string Vector = "y[i] = A[i]";
    private const string Named = "['algae', 'water_flea']";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("1,0.5\n-2,4\n")]
    [InlineData("1;0,5\r\n-2;4\r\n;\r\n")]
    [InlineData("  1  0.5\n -2  4")]
    [InlineData("Competition\n\n1,0.5\n-2,4\n")]
    [InlineData("\"\",\"V1\",\"V2\"\n\"1\",1,0.5\n\"2\",-2,4\n")]
    [InlineData("\"\";\"V1\";\"V2\"\n\"1\";1;0,5\n\"2\";-2;4\n")]
    [InlineData("\"V1\",\"V2\"\n1,0.5\n-2,4\n")]
    [InlineData("\"V1\" \"V2\"\n\"1\" 1 0.5\n\"2\" -2 4\n")]
    [InlineData("\"\",\"1\",\"2\"\n\"1\",1,0.5\n\"2\",-2,4\n")]
    [InlineData("\"1\",\"2\"\n1,0.5\n-2,4\n")]
    [InlineData("\"1\",\"0.5\"\n\"-2\",\"4\"\n")]
    [InlineData(",0,1\n0,1,0.5\n1,-2,4\n")]
    [InlineData("patch,1,2\n1,1,0.5\n2,-2,4\n")]
    [InlineData("algae,1,0.5\nwater flea,-2,4\n")]
    [InlineData("species,Algae,Water.flea\nAlgae,1,0.5\nWater flea,-2,4\n")]
    [InlineData(",1,,0.5\n,-2,,4\n")]
    [InlineData("algae,water_flea,species,note\n1,0.5,algae,green\n-2,4,water_flea,small\n")]
    [InlineData(",water_flea,algae\nalgae,0.5,1\nwater_flea,4,-2\n")]
    public void AMatrixReadsTheSameHoweverItWasSaved(string csv) => Assert.All(
        (string[])["2", Named], index => Assert.Equal([1, 0.5, -2, 4], Values(Load(Matrix, index, csv))));

    [Theory]
    [InlineData("0.5\n3\n")]
    [InlineData("0.5,3\n")]
    [InlineData("x\n0,5\n3,0\n")]
    [InlineData("\"\",\"x\"\n\"1\",0.5\n\"2\",3\n")]
    [InlineData("\"x\"\n\"1\" 0.5\n\"2\" 3\n")]
    [InlineData(",0\n0,0.5\n1,3\n")]
    [InlineData("water_flea,algae\n3,0.5\n")]
    [InlineData("\"\",\"species\",\"A\"\n\"1\",\"water flea\",3\n\"2\",\"algae\",0.5\n")]
    [InlineData("guild,species,A\ngrazer,water flea,3\nproducer,algae,0.5\n")]
    [InlineData("species,mass,A\nwater flea,9,3\nalgae,8,0.5\n")]
    public void AVectorReadsTheSameHoweverItWasSaved(string csv) =>
        Assert.Equal([0.5, 3], Values(Load(Vector, Named, csv)));

    [Theory]
    [InlineData(Matrix, "1,2,3\n4,5,6\n7,8,9\n", "needs 2 by 2 numbers, but 'a.csv' has 3 by 3")]
    [InlineData(Matrix, "0,1\n1,0.5\n-2,4\n", "only numbers the others")]
    [InlineData(Matrix, "V1,V2,V3\n1,3,5\n2,4,6\n", "has 2 by 3")]
    [InlineData(Matrix, "1,0.5\n-2\n", "a.csv:2: This row has no value in column 2")]
    [InlineData(Matrix, "1,NA\n-2,4\n", "a.csv:1: This row has no value")]
    [InlineData(Matrix, "1,2\n3,4 kg\n", "a.csv:2: '4 kg'")]
    [InlineData(Matrix, ",algae,cod\nalgae,1,2\ncod,3,4\n", "are called algae, cod")]
    [InlineData(Vector, "1\n2\n3\n", "needs 2 numbers")]
    [InlineData(Vector, "species,A\nalgae,NA\nwater_flea,2\n", "a.csv:2: This row has no value in column 2")]
    [InlineData(Vector, "species,A\nalgae,\nwater_flea,2\n", "a.csv:2: This row has no value in column 2")]
    [InlineData(Vector, "1,2\n3,4\n", "is a vector")]
    [InlineData(Vector, "0,5\n3,5\n", "decimal commas")]
    [InlineData(Vector, "", "no rows of numbers")]
    public void AFileThatDoesNotFitIsRefused(string equations, string csv, string message) =>
        Assert.Contains(message, Refusal(() => Load(equations, Named, csv)));

    [Fact]
    public void AStoredStudyHoldsTheNumbersOfItsFiles() =>
        Assert.Equal([1, 0.5, -2, 4], Values(Parse(Load(Matrix, "2", "1,0.5\n-2,4\n").ResolvedText)));

    [Theory]
    [InlineData("species,r\nfish,3\nalgae,1\ndaphnia,2\n", "the elements from 1 on are algae, daphnia, fish")]
    [InlineData("species,r\nChlorella,1\nCladocera,2\nPerca,3\n", "no name in common")]
    [InlineData("id,r\n3,1\n1,2\n2,3\n", "column 'id' seems to number them")]
    [InlineData(",r\n3,3\n1,1\n2,2\n", "are numbered 3, 1, 2")]
    [InlineData("species,r\nalgae,1\ndaphnia,2\nfish,3\n", null)]
    public void ASecondFileIsMatchedToTheFirstOrElseWarnedOf(string traits, string? warning)
    {
        var study = LoadWeb(traits);
        Assert.Equal([1011, 2022, 3033], Values(study));
        Assert.Equal(warning is null ? [] : [true], study.Warnings.Select(given => given.Contains(warning ?? "")));
    }

    [Theory]
    [InlineData("species,r\nfish,3\nalgae,1\ndafnia,2\n", "agree on dafnia")]
    [InlineData("species,r\nfish,3\nalgae,1\nalgae,2\n", "agree on algae")]
    public void FilesWhoseNamesAgreeInPartAreRefused(string traits, string message) =>
        Assert.Contains(message, Refusal(() => LoadWeb(traits)));

    [Fact]
    public void AVeryWideTableIsRead()
    {
        int[] numbers = [.. Enumerable.Range(1, 4160)];
        var csv = $"{string.Join(',', numbers.Select(n => $"species_{n}"))}\n{string.Join(',', numbers)}\n";
        Assert.Equal([4160 * 4161 / 2], Values(Load("y = sum(i, A[i])", "4160", csv)));
    }

    private StudyDefinition LoadWeb(string traits)
    {
        folder.Write("web.csv", ",algae,daphnia,fish\nalgae,11,12,13\ndaphnia,21,22,23\nfish,31,32,33\n");
        folder.Write("traits.csv", traits);
        return StudyLoader.Load(folder.Write("study.toml", """
            analysis = "evaluate"
            equations = "y[i] = 1000*r[i] + A[i, i]"
            indices.i = 3
            arrays = { A = "web.csv", r = "traits.csv" }
            """));
    }

    private static double[] Values(StudyDefinition study) => study.Evaluate([.. study.Model.Expressions.Values]);

    private StudyDefinition Load(string equations, string index, string csv)
    {
        folder.Write("a.csv", csv);
        return StudyLoader.Load(folder.Write(
            "study.toml", $"analysis = 'evaluate'\nequations = '{equations}'\n"
                + $"indices = {{ i = {index}, j = 'i' }}\narrays.A = 'a.csv'"));
    }
}
