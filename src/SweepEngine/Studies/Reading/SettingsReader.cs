using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading;

/// <summary>
/// Reads <c>[time]</c>, <c>[solver]</c> and <c>[attractor]</c>, and warns of each key that would have no effect.
/// </summary>
/// <param name="draft">The study.</param>
/// <param name="analysis">Null if it is missing or misspelt.</param>
/// <param name="isMap">Whether time counts generations.</param>
/// <param name="problems">Where mistakes go.</param>
internal sealed class SettingsReader(StudyDraft draft, AnalysisDescription? analysis, bool isMap, Problems problems)
{
    public static readonly string[] TimeKeys = ["end", "window", "samples"];
    public static readonly string[] SolverKeys =
        ["method", "step", "rtol", "atol", "max_steps", "longest_step", "precision", "extinct_below"];
    public static readonly string[] AttractorKeys = ["starts", "chaos_growth"];
    public static readonly string[] EquilibriumKeys = ["keep"];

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

        var time = new Section(draft.Table("time"), "[time]", problems, TimeKeys);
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

        var settings = new TimeSettings(end, Window(time, end), Samples(time, end));
        double[][] times = [[end ?? 0], [settings.Window?.From ?? 0, settings.Window?.To ?? 0], [.. settings.Samples ?? []]];
        foreach (var key in TimeKeys.Where((_, i) => isMap && Integrates && !Array.TrueForAll(times[i], double.IsInteger)))
        {
            time.Error(key, $"Time counts generations in a map, so '{key}' takes whole numbers.");
        }

        WarnIfUnused(time, "time", TimeKeys);
        return new TimeSettings(
            Takes("time", "end") ? end : null,
            Takes("time", "window") ? settings.Window : null,
            Takes("time", "samples") ? settings.Samples : null);
    }

    public SolverSettings Solver()
    {
        var solver = new Section(draft.Table("solver"), "[solver]", problems, SolverKeys);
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

        if (method is not null && (method == "rk4") != solver.Has("step"))
        {
            solver.Error(method == "rk4" ? "method" : "step", method == "rk4"
                ? "The method rk4 takes steps of one size. Add a line such as 'step = 0.01'."
                : "'step' is for method = \"rk4\". The other methods choose their own steps, which 'longest_step' can bound.");
        }

        WarnIfUnused(solver, "solver", [.. SolverKeys.Where(key => key != "precision")]);
        if (Integrates && isMap)
        {
            Warn(solver, "on a map, which needs no method", "method", "step", "rtol", "atol", "longest_step");
            return settings with { Method = SolverMethod.Auto, Step = null, Rtol = null, Atol = null, LongestStep = null };
        }

        if (Integrates && method == "rk4")
        {
            Warn(solver, "with method = \"rk4\", whose steps are fixed", "rtol", "atol", "longest_step");
        }

        return settings;
    }

    public bool KeepsEveryEquilibrium()
    {
        var equilibrium = new Section(draft.Table("equilibrium"), "[equilibrium]", problems, EquilibriumKeys);
        WarnIfUnused(equilibrium, "equilibrium", EquilibriumKeys);
        return equilibrium.Choice("keep", "governing", "all") == "all" && Takes("equilibrium", "keep");
    }

    public (int Starts, int ChaosGrowth) Attractor()
    {
        var attractor = new Section(draft.Table("attractor"), "[attractor]", problems, AttractorKeys);
        WarnIfUnused(attractor, "attractor", AttractorKeys);
        var growth = attractor.Whole("chaos_growth", Limits.LeastChaosGrowth, Limits.ChaosGrowth);
        return ((int)(attractor.Whole("starts", 1, Limits.Starts) ?? 1), (int)(growth ?? StudyDefinition.DefaultChaosGrowth));
    }

    private static (double, double)? Window(Section time, double? end)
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
        var sweep = SweepReader.Read("samples", several, problems);
        if (sweep.Range is not null || sweep.Axis?.Count > Limits.Samples)
        {
            time.Error("samples",
                $"'samples' needs a 'count' or a 'step' that gives at most {Numbers.Grouped(Limits.Samples)} times.");
            return null;
        }

        var times = new double[sweep.Axis?.Count ?? 0];
        sweep.Axis?.Read(0, 0, times);
        var rising = Enumerable.Range(0, times.Length).All(i => i == 0 || times[i - 1] < times[i]);
        var mistake = rising ? Outside("The samples", times, end) : "The times in 'samples' must rise, with none repeated.";
        if (mistake is not null)
        {
            time.Error("samples", mistake);
        }

        return times;
    }

    private static string? Outside(string what, double[] times, double? end) =>
        times is [< 0, ..] ? $"{what} cannot begin before time 0."
        : times is [.., var last] && last > end
            ? $"{what} cannot go past 'end', which is {Numbers.Brief(end.Value)}. Raise 'end' to {Numbers.Brief(last)}."
        : null;

    private bool Takes(string table, string key) => analysis?.Takes(table, key) is true;

    private void WarnIfUnused(Section section, string table, string[] keys)
    {
        if (analysis is not null)
        {
            Warn(section, $"on the {analysis.Name} analysis", Array.FindAll(keys, key => !Takes(table, key)));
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
