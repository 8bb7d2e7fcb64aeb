using System.Text;
using SweepEngine.Studies;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Studies;

/// <summary>Whatever the text, a reader gives a study or a refusal that names the file, and does little work.</summary>
public sealed class ReaderMutationTests : IDisposable
{
    /// <summary>Everything allocated counts, kept or not, so this bounds time as well as memory.</summary>
    private const int MostBytesAllocated = 400 << 20;

    private const string Equations = """
        f(x, k) = x^2/(k + x²) # saturating
        g[i] = minimum(j, A[i, j]*N[wrap(j + 1)]) - if(i > 1 & t < 3, N[i - 1], 0)
        dN[i]/dt = r[i]*N[i]*(1 - sum(j, A[i, j]*N[j])) -
            f(N[i], K)*P + g[i]
        dN[1]/dt = -N[1]; P' = P*(sum(s, w[s]*(s == b)) − curve(P))
        """;

    private const string Tables = """
        analysis = "trajectory"
        observe = ["g", "richness"]
        [indices]
        i = 3
        j = "i"
        s = ["a", "b"]
        [arrays]
        r = [1, "2*K", { from = 0, to = 1 }]
        A = [[1, 0, 0.5], [0, 1, 0], [2, 0, 1]]
        w = 0.5
        [parameters]
        K = "2*m"
        m = { from = 1, to = "2*pi", count = 3, scale = "log" }
        [initial]
        N = "i/10"
        P = "N_1 + K"
        [cases]
        one = { N = [1, 2, 3], K = 2 }
        two = { w = "K", P_init = 0 }
        [sampling]
        count = 4
        [sensitivity]
        of = ["P_final"]
        method = "sobol"
        [tables]
        curve = { x = [0, 1], y = [0, 2] }
        [time]
        end = 1
        samples = [0, 1]
        [[event]]
        every = "m"
        set = { N = "N[i]/2" }
        [[plot]]
        kind = "patches"
        show = "N"

        """;

    private const string Network = """
        number n=3
        par w0=1,w1=2,w2=3
        u[0..2]'=-u[j]+sum(0,n-1)of(shift(w0,mod(i'+[j],n))*shift(u0,i'))
        %[1..2]
        v[j]'=if(u0>1)then(v[j])else(0)
        %
        global 1 {u0-1} {u0=0;u1=u0+u1}
        u0(0)=2*w0
        """;

    private const string Uses = "analysis = 'evaluate'\nequations = 'y = ";

    private static readonly string[] Words =
    [
        .. "( ) [ ] { } , ; = ^ - * ' \" # \\ . .. % t i 0 -1 1e308 99999".Split(' '),
        .. "sum( if( [[ ]] \"\"\" NA (t+1) _init é 𝑅".Split(' '),
        "\n", "\t", " ", "\r", "\0", "\uFEFF",
    ];

    private static readonly Dictionary<string, (string Study, string Sample)> Subjects = new()
    {
        ["equations"] = ($"equations = '''\nSAMPLE'''\n{Tables}", Equations),
        ["map"] = ("analysis = 'equilibrium'\nequations = '''\nSAMPLE'''\ninitial = { H = 1, P = 1 }",
            "e = exp(-P(t))\nH(t+1) = 2*H(t)*e\nP(t+1) = H*(1 - e)"),
        ["study"] = ($"equations = '''\n{Equations}'''\nSAMPLE", Tables),
        ["ode"] = ("analysis = 'trajectory'\ntime.end = 1\nmodel = 'sample.ode'", XppTests.Predation),
        ["ode with sums"] = ("analysis = 'trajectory'\ntime.end = 1\nmodel = 'sample.ode'", Network),
        ["points"] = (Uses + "a*b'\npoints = 'sample.ode'",
            "Survey, 2024\nsite;a;b\n\"Bay; north\";0,5;1.200,0\n# note\nCape;2;-3\n"),
        ["curve"] = (Uses + "g(1)'\ntables.g = 'sample.ode'", "\"\",\"x\",\"g\"\n\"1\",0,1\n\"2\",0.5,NA\n\"3\",2,4\n"),
        ["matrix"] = (Uses + "sum(i, A[i, i])'\nindices.i = ['a', 'b']\narrays.A = 'sample.ode'",
            ",b,a\na,1,0.5\nb,-2,4\n"),
        ["vector"] = (Uses + "sum(i, A[i])'\nindices.i = 3\narrays.A = 'sample.ode'",
            "\"A\"\n\"1\" 1\n\"2\" 0.5\n\"3\" 2\n"),
    };

    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Names => [.. Subjects.Keys];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void AnyChangeIsReadOrRefused(string subject)
    {
        var (study, sample) = Subjects[subject];
        Assert.Null(Refusal(study, Encoding.UTF8.GetBytes(sample)));

        var outcomes = new Mutator(seed: subject.Length, quickCount: 150).OfText(sample, Words)
            .Select(mutant => Refusal(study, mutant) is null).ToHashSet();

        Assert.Equal([false, true], outcomes.Order());
    }

    private string Refusal(string study, byte[] sample)
    {
        var text = Encoding.UTF8.GetString(sample);
        var before = GC.GetAllocatedBytesForCurrentThread();
        File.WriteAllBytes(folder["sample.ode"], sample);
        StudyDefinition loaded = null;
        var failure = Record.Exception(
            () => loaded = StudyLoader.Parse(study.Replace("SAMPLE", text), "sample.toml", folder.Root));
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.True(allocated < MostBytesAllocated, $"{allocated} bytes were allocated for:\n{text}");
        Assert.True(failure is null or InputException { Message.Length: < 50_000 }, $"{failure}\nfor:\n{text}");
        if (failure is not null)
        {
            Assert.Contains("sample.", failure.Message);
            return failure.Message;
        }

        // What is accepted is also stored, and has to mean the same when it is read back without its files.
        var again = Record.Exception(
            () => Assert.Equal(loaded.ResolvedText, Loading.Parse(loaded.ResolvedText).ResolvedText));
        Assert.True(again is null, $"{again}\nfor:\n{text}");
        return null;
    }
}
