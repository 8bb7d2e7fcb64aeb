using SweepEngine.Kernels;
using SweepEngine.Studies;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Rewriting;

namespace SweepEngine.Analyses.Structure;

/// <summary>What a study's equations imply about its states: which are species, and which have a per-capita rate.</summary>
internal sealed class Community
{
    private readonly StudyDefinition study;

    public Community(StudyDefinition study)
    {
        this.study = study;
        Probe = new ModelProbe(study);
        IsSpecies = Array.ConvertAll(study.Model.States, state => study.Plan.Bounds(state.Name!).Min >= 0);

        // A state that can change sign may drag others below 0 with it, so the doubt has to spread.
        while (Enumerable.Range(0, Size).FirstOrDefault(i => IsSpecies[i] && CanCrossZero(i), -1) is >= 0 and var crossing)
        {
            IsSpecies[crossing] = false;
        }

        PerCapita = [.. Enumerable.Range(0, Size).Select(FindPerCapita)];
    }

    public ModelProbe Probe { get; }

    public int Size => study.Model.States.Length;

    /// <summary>Whether each state starts at 0 or above and can never fall below.</summary>
    public bool[] IsSpecies { get; }

    /// <summary>Each rate divided by its state, where that stays finite as the state goes to 0.</summary>
    public Sym?[] PerCapita { get; }

    /// <summary>The model at a point, and, if one is given, at a fixed time.</summary>
    public OdeSystem At(PointInputs point, double? time = null)
    {
        var model = study.Model;
        var bound = point.Bind([.. model.Rates, .. PerCapita.Select(rate => rate ?? Sym.Zero)]);
        bound = time is null ? bound : Graph.Substitute(bound, [model.Time], [time.Value]);
        Sym?[] perCapita = [.. PerCapita.Select((rate, i) => rate is null ? null : bound[Size + i])];
        return new OdeSystem(model.States, model.Time, bound[..Size], perCapita, IsSpecies, point.Start);
    }

    private Dictionary<Sym, Interval> BoundsAtZero(int state, Sym expression)
    {
        var variables = Probe.Bounds(IsSpecies);
        variables[study.Model.States[state]] = Interval.Point(0);
        return Interval.Evaluate(Graph.Order([expression]), variables);
    }

    private bool CanCrossZero(int state)
    {
        var rate = study.Model.Rates[state];
        var interpreter = new Interpreter(Probe.Variables, [rate]);
        return BoundsAtZero(state, rate)[rate].Low < 0 && Probe.Sample(IsSpecies).Any(sample =>
        {
            sample[state] = 0;
            return interpreter.Evaluate(sample)[0] < 0;
        });
    }

    private Sym? FindPerCapita(int state)
    {
        var rate = study.Model.Rates[state];
        var bounds = BoundsAtZero(state, rate);
        if (!bounds[rate].IsZero)
        {
            return null;
        }

        var perCapita = Quotient.Of(rate, study.Model.States[state], node => bounds[node].IsZero);
        var atZero = new Interpreter(Probe.Variables, [perCapita]);
        var finite = Probe.Sample(IsSpecies).Take(24).All(sample =>
        {
            // Where the other states or the parameters make the rate overflow anyway, the sample says nothing.
            var elsewhere = atZero.Evaluate(sample)[0];
            sample[state] = 0;
            return Math.Abs(atZero.Evaluate(sample)[0]) < 1e150 || !(Math.Abs(elsewhere) < 1e30);
        });
        return finite ? perCapita : null;
    }
}
