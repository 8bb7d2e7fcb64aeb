using System.Globalization;
using System.Text;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using SweepEngine.Tests.Support;
using static SweepEngine.Tests.Studies.Loading;

namespace SweepEngine.Tests.Studies;

public sealed class DataFileTests : IDisposable
{
    private const string WithPoints = Logistic + "points = 'data.csv'";
    private const string WithTable =
        "analysis = 'evaluate'\nequations = 'y = g(x)'\nparameters.x = 1\ntables.g = 'data.csv'";

    private readonly ScratchFolder folder = new();

    /// <summary>Each holds the rows (0.5, 1200) and (1.25, -3).</summary>
    public static TheoryData<string> SavedForms =>
    [
        "r,K\n0.5,1200\n1.25,-3\n",
        "r,K\r\n0.5,1200\r\n1.25,-3",
        "r,K\r0.5,1200\r1.25,-3\r",
        "r;K\n0,5;1200\n1,25;-3\n",
        "r;K\n0.5;1200\n1.25;-3\n",
        "r;K\n0,50;1.200,00\n1,25;-3,00\n",
        "r\tK\n0,5\t1\u00A0200\n1,25\t−3\n",
        "r,K\n\"0,5\",1200\n\"1,25\",-3\n",
        "r,K\n.5,\"1,200.0\"\n125E-2,-3.\n",
        "sep=;\nr;K\n0,5;1200\n1,25;-3\n",
        "Survey of May, 2024; site 3\n\nr,K\n0.5,1200\n1.25,-3\n",
        "Growth;\n;\nr;K\n0,5;1200\n;\n1,25;-3\n;\n",
        "# measured in May\nr,K,,\n0.5,1200,,\n\nNA,NA,,\n1.25,-3,,\n",
        "\"\",\"r\",\"K\"\n\"1\",0.5,1200\n\"2\",1.25,-3\n",
        "\"\";\"r\";\"K\"\n\"a\";0,5;1200\n\"b\";1,25;-3\n",
        "\"r\" \"K\"\n\"1\" 0.5 1200\n\"2\" 1.25 -3\n",
        ",r,K\n0,0.5,1200\n1,1.25,-3\n",
        " r , K \n 0.5 , 1200\n1.25,\t-3 \n",
        "   r     K\n 0.5  1200\n1.25    -3\n",
        "R,k\n0.5,1200\n1.25,-3\n",
        "site,r,K\n\"Bay, north\",0.5,1200\nCape,1.25,-3\n",
    ];

    public static TheoryData<string, bool> Encodings => new()
    {
        { "utf-8", true }, { "utf-16", true }, { "utf-16", false }, { "utf-16BE", true }, { "utf-16BE", false },
        { "latin1", false },
    };

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(SavedForms))]
    public void APointsTableReadsTheSameHoweverItWasSaved(string csv)
    {
        var study = Load(WithPoints, csv);

        Assert.Equal([0.5, 1.25], study.Column("r"));
        Assert.Equal([1200, -3], study.Column("K"));
    }

    [Theory]
    [MemberData(nameof(SavedForms))]
    [InlineData("0.5,1200\n1.25,-3")]
    [InlineData("x,y\n0.5,1200\n1,NA\n1.25,-3")]
    public void TraitDataReadTheSameHoweverTheyWereSaved(string csv) =>
        Assert.Contains("g = { x = [0.5, 1.25], y = [1200, -3] }", Load(WithTable, csv).ResolvedText);

    [Fact]
    public void ARowOfNumbersIsNotDroppedAsACommentInSilence() => Assert.Contains(
        Load(WithPoints, "site,r,K\n#1,1,2\nB,3,4").Warnings, warning => warning.Contains("data.csv:2: "));

    [Theory]
    [InlineData("r\n0,5\n1,25")]
    [InlineData("r\n0.5\n1.25")]
    public void OneColumnMayHaveDecimalCommas(string csv) =>
        Assert.Equal([0.5, 1.25], Load(WithPoints + "\nparameters.K = 1", csv).Column("r"));

    [Theory]
    [MemberData(nameof(Encodings))]
    public void AStudyAndItsDataMayBeInAnyEncodingAndLocale(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        void Save(string file, string text) =>
            File.WriteAllBytes(folder[file], [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]);
        Save("data.csv", "Données\r\né;N_init\r\n0,5;2\r\n");
        Save("study.toml", "Analysis = 'Equilibrium'\rPOINTS = 'data.csv'\r\nequations = '''\rdN/dt = é×N² - "
            + "µ\r'''\r[Parameters]\r µ\u00A0= .25 \r");
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" },
        };
        try
        {
            var study = StudyLoader.Load(folder["study.toml"]);

            Assert.Equal([[0.5], [2]], study.Plan.Batch(0, 1).Columns);
            Assert.Contains("\"μ\" = 0.25", study.ResolvedText);
            Assert.Equal(name == "latin1", study.Warnings.Any(warning => warning.Contains("not UTF-8")));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData(WithPoints, "r,K\n1,2\n3,NA", "data.csv:3: This row has no value for 'K'")]
    [InlineData(WithPoints, "r,K\n1,2\n\n3,4 kg", "data.csv:4: '4 kg' in column 'K' is not a finite number")]
    [InlineData(WithPoints, "r,K\n1,2\n#DIV/0!,4", "data.csv:3: '#DIV/0!'")]
    [InlineData(WithPoints, "r,K\n0,5,2\n1,5,3", "decimal commas")]
    [InlineData(WithPoints, "r;K\n1;1.200", "ambiguous")]
    [InlineData(WithPoints, "r,K\n1,\"1,200\"", "ambiguous")]
    [InlineData(WithPoints, "r;K\n0,5;1.200", "decimal mark of '0,5'")]
    [InlineData(WithPoints, "site,r,K\nBay,1,2\nRock,1,3\n\"Cape,3,4\nPier,5,6", "quote that is not closed")]
    [InlineData(WithPoints, "r,KK\n1,2", "Did you mean 'K'?")]
    [InlineData(WithPoints, "r,K,K\n1,2,3", "Two columns")]
    [InlineData(WithPoints, "1,2\n3,4", "needs a heading row")]
    [InlineData(WithPoints, "r,K\n", "no rows")]
    [InlineData(WithPoints, "PK\u0003\u0004\0\0", "not a text file")]
    [InlineData(WithPoints, "PAR1 and no more", "damaged")]
    [InlineData(WithPoints + "\nparameters.r = [1, 2]", "r,K\n1,2", "also set by the points table")]
    [InlineData(Logistic + "points = 'date.csv'", "", "Did you mean 'data.csv'?")]
    [InlineData(WithTable, "x,y\n0,1\n2,2\n1,3", "data.csv:4: The table 'g' is not sorted")]
    [InlineData(WithTable, "x,y\n0,1\n0,2", "x = 0 twice")]
    [InlineData(WithTable, "x,y\n0,low\n1,2\n2,3", "data.csv:2: 'low' in column 'y'")]
    [InlineData(WithTable, "x,y\n0,1", "at least two rows")]
    [InlineData(WithTable, "x,y,z\n0,1,2\n1,2,3", "needs two columns")]
    public void DataThatCannotBeReadWithoutGuessingAreRefusedWithTheCause(string study, string csv, string cause) =>
        Assert.Contains(cause, Refusal(() => Load(study, csv)));

    [Fact]
    public void ALongParquetTableFromAnotherWriterIsReadAnywhereAlongIt()
    {
        Duck.Query($"copy (select 'site' || i as site, i / 4 as r, (i + 1)::int as K, 1.5::decimal(4, 2) as N "
            + $"from range(400000) t(i)) to {Duck.Quote(folder["p.parquet"])}");
        var plan = StudyLoader.Parse(Logistic + "points = 'p.parquet'", folder: folder.Root).Plan;

        var columns = plan.Batch(1000, 399_000).Columns;

        Assert.Equal((400_000, (1, 400_000)), (plan.Count, plan.Bounds("K")));
        Assert.Equal(Enumerable.Range(1000, 399_000).Select(i => i / 4.0).ToArray(), columns[0]);
        Assert.Equal(Enumerable.Range(1001, 399_000).Select(i => (double)i).ToArray(), columns[1]);
        Assert.Equal([1.5], columns[2].Distinct());
    }

    [Fact]
    public void ANullInParquetIsRefusedByRow()
    {
        Duck.Query("copy (select 1.0::double as r, nullif(i, 2) as K from range(1, 5) t(i)) "
            + $"to {Duck.Quote(folder["p.parquet"])}");

        Assert.Contains("row 2: This row has no value for 'K'",
            Refusal(() => StudyLoader.Parse(Logistic + "points = 'p.parquet'", folder: folder.Root)));
    }

    [Theory]
    [InlineData(WithPoints)]
    [InlineData(WithTable)]
    public void AResolvedStudyFollowsItsDataAndLoadsWithoutThem(string study)
    {
        var resolved = Load(study, "r,K\n1,2\n2,3\n3,4").ResolvedText;

        Assert.Equal(resolved, Load(study, "r;K\r\n1,0;2\r\n2;3\r\n3;4\r\n").ResolvedText);
        Assert.NotEqual(resolved, Load(study, "r,K\n1,2\n2,3.5\n3,4").ResolvedText);
        Assert.Equal(resolved, Parse(resolved).ResolvedText);
    }

    [Fact]
    public void AStoredStudyRefusesPointsThatHaveChanged()
    {
        var resolved = Load(WithPoints, "r,K\n1,2\n2,3").ResolvedText;

        Assert.Equal([2, 3], Load(resolved, "r,K\n1,2\n2,3").Column("K"));
        var refusal = Assert.Throws<InputException>(() => Load(resolved, "r,K\n2,3\n1,2").Column("K"));
        Assert.Contains("has changed", refusal.Message);
    }

    /// <summary>Within the data, expected values are from scipy.interpolate.PchipInterpolator.</summary>
    [Theory]
    [InlineData(0.3, 0.8814, 2.634)]
    [InlineData(1.2, 2.0592, 0.248)]
    [InlineData(3, 2.1, 0)]
    [InlineData(4.5, 4.55, 7.35)]
    [InlineData(5, 7, 0)]
    [InlineData(8.9, 3.2925625, -2.851875)]
    [InlineData(9, 3, -3)]
    [InlineData(-1, 0, 0)]
    [InlineData(1e300, 3, 0)]
    public void ATableIsAMonotoneCubicThatHoldsItsEndValues(double x, double value, double slope)
    {
        var study = Load(WithTable, "0,0\n1,2\n1.5,2.1\n4,2.1\n5,7\n9,3", FormattableString.Invariant($"x={x}"));

        Assert.Equal(value, study.Value("y"), 1e-12);
        Assert.Equal(slope, study.Evaluate(Derivative.Of([study.Model.Find("y")], study.Model.Find("x")))[0], 1e-12);
    }

    private StudyDefinition Load(string study, string csv, params string[] overrides)
    {
        folder.Write("data.csv", csv);
        return StudyLoader.Load(folder.Write("study.toml", study), overrides);
    }
}
