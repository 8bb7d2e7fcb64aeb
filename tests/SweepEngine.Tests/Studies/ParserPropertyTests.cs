using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Input.Toml;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Studies;

public class ParserPropertyTests
{
    private const int Trials = 400;

    private const string EveryKey = """"
        analysis = "equilibrium"
        observe = ["eaten"]
        equations = """
        f(x, h) = x/(h + x)
        eaten = if(R > 0 & a < 9, a*f(R, g(K))^2, 0)   # per consumer
        dR/dt = r*R*(1 - R/K) - eaten*C
        C' = (e*eaten - m)*C
        """
        [parameters]
        K = { from = 0.1, to = 3, count = 5, scale = "log" }
        r = [0.5, 1]
        a = { from = 1, to = 2 }
        e = 0.5
        m = 0.1
        [initial]
        R = { from = 1, to = 2, step = 0.5 }
        C = 1
        [sampling]
        count = 4
        [tables]
        g = { x = [0, 1, 2], y = [1, 2, 2.5] }
        [cases]
        one = { m = 0.2 }
        two = { C = 2 }
        [effects]
        control = "one"
        [contours]
        C_eq = [1]
        [[hydra]]
        species = "C"
        mortality = "m"
        [time]
        end = 9
        window = [1, 2]
        samples = [1, 2]
        [[plot]]
        x = "K"
        """";

    private static readonly Place Nowhere = new SourceText("test", "").Whole;
    private static readonly string[][] OperatorsByLevel =
        [["|"], ["&"], ["<", "<=", ">", ">=", "==", "!="], ["+", "-"], ["*", "/"], ["^"]];
    private static readonly string[] Fragments =
    [
        .. "()[]{}=,.;:'\"#\\\n\r\t -+*/^<>&|!%@01e_θ²−\0\uD800".Select(character => character.ToString()),
        "\"\"\"", "'''", "[[", "]]", "1e308", "-1", "nan", "inf", "true", "1979-05-27", "t", "if(",
        "[j]", "[1..3]", "\\u", "0x", "[]", "{}", "NA",
    ];

    [Fact]
    public void PrintingAndParsingAFormulaGivesItBack()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 2000; trial++)
        {
            var formula = RandomFormula(random, depth: 4);
            var text = EquationPrinter.Print([new Statement(StatementKind.Rate, "θ", [], formula, Nowhere)]);
            var problems = new Problems();

            var parsed = EquationParser.Parse(new Lexer(text, (_, _) => Nowhere).Read(), problems);

            problems.ThrowIfAny();
            Assert.Equal(Shape(formula), Shape(Assert.Single(parsed).Body));
        }
    }

    [Fact]
    public void WritingAndReadingTomlGivesBackAnyTextAndNumber()
    {
        var random = new Random(2);
        for (var trial = 0; trial < 1000; trial++)
        {
            var text = string.Concat(random.GetItems(Fragments, random.Next(8))).Replace("\uD800", "🦊");
            var key = $"k{text}k";
            var number = RandomNumber(random) * (random.Next(2) * 2 - 1);
            var list = new TomlList([new TomlText(text, Nowhere), new TomlNumber(number, Nowhere)], Nowhere);
            var written = TomlWriter.Document([new TomlEntry(key, Nowhere, list)]);

            var entry = Assert.Single(new TomlReader(new SourceText("test", written), new Problems()).Read().Entries);

            Assert.Equal((key, text, number),
                (entry.Key, ((TomlText)entry.Value.AsItems()[0]).Value, ((TomlNumber)entry.Value.AsItems()[1]).Value));
        }
    }

    [Fact]
    public Task NoDamageToAStudyCausesACrashOrAHang() => Survives(EveryKey, 3, text => StudyLoader.Parse(text));

    [Fact]
    public Task NoDamageToAnOptimumStudyCausesACrashOrAHang() =>
        Survives(BuiltInModels.Find("iref-refuge").Text, 4, text => StudyLoader.Parse(text));

    [Theory]
    [InlineData("model.ode",
        "model = 'model.ode'\nanalysis = 'trajectory'\ntime.end = 1",
        "u[1..2]'=-u[j]\nu[1..2](0)=[j]/2\n" + XppTests.Predation)]
    [InlineData("p.csv", Loading.Logistic + "points = 'p.csv'",
        "Title\n\"\";\"r\";\"K\"\n\"1\";0,5;12\n\"2\";1,25;3\n")]
    [InlineData("g.csv", "analysis = 'evaluate'\nequations = 'y = g(1)'\ntables.g = 'g.csv'",
        "x,y\n0,1\n1.5,2\n30,NA\n400,7\n")]
    public async Task NoDamageToAFileThatAStudyNamesCausesACrashOrAHang(string name, string study, string content)
    {
        using var folder = new ScratchFolder();
        await Survives(content, 5, text =>
        {
            folder.Write(name, text.Replace('\uD800', '?'));
            return StudyLoader.Parse(study, folder: folder.Root);
        });
    }

    /// <summary>
    /// Each damaged text is refused as bad input, or else gives a study whose resolved text loads as the same study.
    /// </summary>
    private static Task Survives(string sound, int seed, Func<string, StudyDefinition> load) => Task.Run(() =>
    {
        var random = new Random(seed);
        var loaded = 0;
        for (var trial = 0; trial < Trials; trial++)
        {
            var text = Enumerable.Range(0, random.Next(1, 4)).Aggregate(sound, (damaged, _) => Damage(damaged, random));
            StudyDefinition study = null;
            var failure = Record.Exception(() => study = load(text));
            Assert.True(failure is null or InputException, $"{failure}\n{text}");
            if (study is not null)
            {
                loaded++;
                Assert.Equal(study.ResolvedText, StudyLoader.Parse(study.ResolvedText).ResolvedText);
            }
        }

        Assert.InRange(loaded, 10, Trials - 10);
    }).WaitAsync(TimeSpan.FromMinutes(5));

    private static string Damage(string text, Random random)
    {
        var at = random.Next(text.Length);
        var length = Math.Min(text.Length - at, random.Next(1, 6));
        var lines = text.Split('\n');
        string MaybeAnother(string line) => random.Next(lines.Length) == 0 ? random.GetItems(lines, 1)[0] : line;
        return random.Next(5) switch
        {
            0 => text.Remove(at, length),
            1 => text.Insert(at, random.GetItems(Fragments, 1)[0]),
            2 => text.Remove(at, length).Insert(at, random.GetItems(Fragments, 1)[0]),
            3 => text.Insert(random.Next(text.Length), text.Substring(at, length)),
            _ => string.Join('\n', lines.Select(MaybeAnother)),
        };
    }

    private static double RandomNumber(Random random) =>
        random.Next(2) == 0 ? random.Next(100) : BitConverter.Int64BitsToDouble(random.NextInt64(0x7FF0000000000000));

    private static Formula RandomFormula(Random random, int depth)
    {
        Formula[] Several(int count) => [.. Enumerable.Range(0, count).Select(_ => RandomFormula(random, depth - 1))];

        var symbols = random.GetItems(OperatorsByLevel, 1)[0];
        var links = symbols[0] is "<" or "^" ? 1 : random.Next(1, 4);
        return random.Next(depth == 0 ? 2 : 7) switch
        {
            0 => new Literal(RandomNumber(random), Nowhere),
            1 => new Reference(random.GetItems(["x", "e", "E2", "β_1", "dt"], 1)[0], Nowhere),
            2 => new Negation(Several(1)[0], Nowhere),
            3 => new Call("f", Several(links), Nowhere),
            _ => new Chain(Several(links + 1), random.GetItems(symbols, links), Nowhere),
        };
    }

    private static string Shape(Formula formula) => formula switch
    {
        Literal literal => $"#{BitConverter.DoubleToInt64Bits(literal.Value)}",
        Reference reference => reference.Name,
        Negation negation => $"(negative {Shape(negation.Operand)})",
        Call call => $"({call.Name} {string.Join(' ', call.Arguments.Select(Shape))})",
        Chain chain => $"({string.Join(' ', chain.Operators)} {string.Join(' ', chain.Operands.Select(Shape))})",
        _ => throw new ArgumentException($"A random formula has no {formula.GetType().Name}."),
    };
}
