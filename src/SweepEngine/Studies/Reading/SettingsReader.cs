using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading;

/// <summary>
/// Reads <c>[time]</c>, <c>[solver]</c>, <c>[equilibrium]</c> and <c>[attractor]</c>, and warns of each key that would
/// have no effect.
/// </summary>
/// <param name="draft">The study.</param>
/// <param name="analysis">Null if it is missing or misspelt.</param>
/// <param name="isMap">Whether time counts generations.</param>
/// <param name="problems">Where mistakes go.</param>
internal sealed class SettingsReader(StudyDraft draft, AnalysisDescription? analysis, bool isMap, Problems problems)
{
    /// <summary>In the order of <see cref="SolverMethod"/>.</summary>
    public static readonly string[] Methods = ["auto", "rk4", "dopri5", "dop853", "rodas5", "taylor"];

    /// <summary>A relative error cannot be held much below the spacing of doubles.</summary>
    private const double TightestRtol = 1e-15;

    private bool Integrates => analysis is { Integrates: true };

    private bool IsTransient => analysis is { IsTransient: true };

    public TimeSettings Time()
    {
        if (IsTransient && draft.Xpp?.Total is { } total && draft.Table("time").Keyword("end") is null)
        {
            draft.Table("time").Set("end", total);
        }

        var time = draft.Open("time", problems);
        var end = time.Number("end");
        if (end <= 0)
        {
            time.Error("end", "Time runs forwards from 0, so 'end' must be greater than 0.");
            end = null;
        }

        if (IsTransient && !time.Has("end") && !time.HasMisspeltKey)
        {
            draft.Top.Error("analysis",
                "A trajectory needs to know when to stop. Add [time] and under it a line such as 'end = 100'.");
        }

        var window = Window(time, end);
        var samples = Samples(time, end);
        if (isMap && Integrates)
        {
            RequireWhole(time, "end", end ?? 0);
            RequireWhole(time, "window", window?.From ?? 0, window?.To ?? 0);
            RequireWhole(time, "samples", samples ?? []);
        }

        WarnIfUnused(time, "time");
        return new TimeSettings(
            Takes("time", "end") ? end : null,
            Takes("time", "window") ? window : null,
            Takes("time", "samples") ? samples : null);
    }

    public SolverSettings Solver()
    {
        var solver = draft.Open("solver", problems);
        var method = solver.Has("method") ? solver.Choice("method", Methods) : "auto";
        var settings = new SolverSettings
        {
            Method = (SolverMethod)Math.Max(0, Array.IndexOf(Methods, method)),
            Step = solver.Positive("step"),
            Rtol = solver.Positive("rtol"),
            Atol = solver.Positive("atol"),
            MaxSteps = solver.Whole("max_steps", 1, Section.LargestWhole),
            LongestStep = solver.Positive("longest_step"),
            SinglePrecision = solver.Choice("precision", "double", "single") == "single",
            ExtinctBelow = solver.Positive("extinct_below"),
        };
        if (settings.Rtol is < TightestRtol or >= 1)
        {
            solver.Error("rtol",
                $"'rtol' must be at least {Numbers.Brief(TightestRtol)} and less than 1. A usual value is 1e-8.");
        }

        if (method == "rk4" && !solver.Has("step"))
        {
            solver.Error("method", "The method rk4 takes steps of one size. Add a line such as 'step = 0.01'.");
        }
        else if (method is not (null or "rk4") && solver.Has("step"))
        {
            solver.Error("step", "'step' is for method = \"rk4\". "
                + "The other methods choose their own steps, which 'longest_step' can bound.");
        }

        // An analysis that cannot use single precision gets a warning of its own, which says why.
        WarnIfUnused(solver, "solver", except: "precision");
        if (Integrates && isMap)
        {
            Warn(solver, "on a map, which needs no method", "method", "step", "rtol", "atol", "longest_step");
            return settings with
            {
                Method = SolverMethod.Auto,
                Step = null,
                Rtol = null,
                Atol = null,
                LongestStep = null,
            };
        }

        if (Integrates && method == "rk4")
        {
            Warn(solver, "with method = \"rk4\", whose steps are fixed", "rtol", "atol", "longest_step");
        }

        return settings;
    }

    public bool KeepsEveryEquilibrium()
    {
        var equilibrium = draft.Open("equilibrium", problems);
        WarnIfUnused(equilibrium, "equilibrium");
        return equilibrium.Choice("keep", "governing", "all") == "all" && Takes("equilibrium", "keep");
    }

    public (int Starts, int ChaosGrowth) Attractor()
    {
        var attractor = draft.Open("attractor", problems);
        WarnIfUnused(attractor, "attractor");
        var growth = attractor.Whole("chaos_growth", Limits.LeastChaosGrowth, Limits.ChaosGrowth);
        var starts = attractor.Whole("starts", 1, Limits.Starts);
        return ((int)(starts ?? 1), (int)(growth ?? StudyDefinition.DefaultChaosGrowth));
    }

    private static void RequireWhole(Section time, string key, params double[] times)
    {
        if (!Array.TrueForAll(times, double.IsInteger))
        {
            time.Error(key, $"Time counts generations in a map, so '{key}' takes whole numbers.");
        }
    }

    private static (double From, double To)? Window(Section time, double? end)
    {
        var window = time.NumberList("window");
        var mistake = window switch
        {
            null => null,
            not [_, _] => "'window' takes two times: [from, to].",
            [var from, var to] when from > to =>
                $"The window runs backwards. Write [{Numbers.Brief(to)}, {Numbers.Brief(from)}].",
            [var from, var to] when from == to => "The window is empty. For the state at one time, use 'samples'.",
            _ => Outside("The window", window, end),
        };
        if (mistake is not null)
        {
            time.Error("window", mistake);
        }

        return window is [var first, var last] ? (first, last) : null;
    }

    private double[]? Samples(Section time, double? end)
    {
        if (time["samples"] is not { } written)
        {
            return null;
        }

        var several = written is TomlNumber ? new TomlList([written], written.Place) : written;
        var given = GivenValuesReader.Read("samples", several, problems);
        if (given.Range is not null || given.Axis?.Count > Limits.Samples)
        {
            time.Error("samples",
                $"'samples' needs a 'count' or a 'step' that gives at most {Numbers.Grouped(Limits.Samples)} times.");
            return null;
        }

        var times = new double[given.Axis?.Count ?? 0];
        given.Axis?.Read(0, 0, times);
        var rising = Enumerable.Range(0, times.Length).All(i => i == 0 || times[i - 1] < times[i]);
        var mistake = rising
            ? Outside("The samples", times, end)
            : "The times in 'samples' must rise, with none repeated.";
        if (mistake is not null)
        {
            time.Error("samples", mistake);
        }

        return times;
    }

    private static string? Outside(string what, double[] times, double? end) => times switch
    {
        [< 0, ..] => $"{what} cannot begin before time 0.",
        [.., var last] when last > end =>
            $"{what} cannot go past 'end', which is {Numbers.Brief(end.Value)}. Raise 'end' to {Numbers.Brief(last)}.",
        _ => null,
    };

    private bool Takes(string table, string key) => analysis?.Takes(table, key) is true;

    private void WarnIfUnused(Section section, string table, string? except = null)
    {
        if (analysis is not null)
        {
            var unused = Array.FindAll(StudyFormat.Named(table).Keys, key => key != except && !Takes(table, key));
            Warn(section, $"on the {analysis.Name} analysis", unused);
        }
    }

    private void Warn(Section section, string circumstance, params string[] keys)
    {
        foreach (var key in keys.Where(section.Has))
        {
            problems.Warn(section.PlaceOf(key), $"'{key}' has no effect {circumstance}.");
        }
    }
}
