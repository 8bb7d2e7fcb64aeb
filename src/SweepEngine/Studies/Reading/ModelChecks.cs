using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Planning;
using SweepEngine.Symbolic;

namespace SweepEngine.Studies.Reading;

/// <summary>Looks at the compiled equations for what would make a run pointless.</summary>
internal sealed class ModelChecks(StudyDraft draft, Model model, Problems problems)
{
    private const int PointsTried = 33;

    public void SuitsAnalysis(AnalysisKind? analysis)
    {
        var states = model.States.Length;
        var needsEigenvalues = analysis is AnalysisKind.Equilibrium or AnalysisKind.Attractor;
        if (states == 0 && (needsEigenvalues || analysis == AnalysisKind.Trajectory) && draft.Initial.Entries.Count == 0)
        {
            draft.Top.Error("analysis", "This analysis needs a state, and no equation has the form 'dX/dt = ...'. "
                + "To tabulate formulas, use analysis = \"evaluate\".");
        }

        if (states > (needsEigenvalues ? Limits.StatesWithEigenvalues : Limits.States))
        {
            throw problems.Fatal(draft.Top.PlaceOf("analysis"),
                $"The model has {states} states. The limit is {Limits.StatesWithEigenvalues} "
                + $"for equilibrium and attractor, and {Limits.States} for the other analyses.");
        }

        if (analysis == AnalysisKind.Equilibrium && Graph.Uses(model.Rates, model.Time))
        {
            var use = draft.Rates.Concat(draft.Statements)
                .SelectMany(statement => statement.References()).First(name => name.Name == "t");
            problems.Add(use.Place,
                "Rates that depend on time have no equilibrium. Use analysis = \"attractor\" or \"trajectory\".");
        }
    }

    /// <summary>
    /// Tries points from all over the plan. A rate that fails at each is a mistake; one that fails at some is a warning.
    /// </summary>
    public void RatesAreFiniteAtStart(Plan plan)
    {
        Sym[] variables = [.. model.Parameters, .. model.States];
        if (plan.Axes.Any(axis => !axis.IsAtHand)
            || !variables.All(one => plan.Fixed.ContainsKey(one.Name!) || plan.Varied.Contains(one.Name!)))
        {
            return;
        }

        var interpreter = new Interpreter([.. variables, model.Time], model.Rates);
        var points = Probes(plan).ConvertAll(point => Values(plan, point));
        var rates =
            points.ConvertAll(point => interpreter.Evaluate([.. Array.ConvertAll(variables, one => point[one.Name!]), 0]));
        foreach (var (index, state) in model.States.Index())
        {
            var failed = rates.FindIndex(values => !double.IsFinite(values[index]));

            // A constant NaN stands for a mistake that has been reported.
            if (failed < 0
                || (problems.ErrorCount > 0 && Graph.Order([model.Rates[index]]).Exists(node => double.IsNaN(node.Value))))
            {
                continue;
            }

            var place = draft.Rates.First(rate => rate.Name == state.Name).Place;
            var message =
                $"The rate of '{state}' is not finite at the start: {Cause(model.Rates[index], variables, points[failed])}.";
            if (rates.TrueForAll(values => !double.IsFinite(values[index])))
            {
                problems.Add(place, $"{message} Change the start, the parameters or the equation.");
            }
            else
            {
                problems.Warn(place, $"{message} Such points get no result; the others are not affected.");
            }
        }
    }

    public void WarnOfUnusedParameters(StudyDefinition study, IEnumerable<Reference> parameters)
    {
        IEnumerable<string> reported = study switch
        {
            { Analysis: AnalysisKind.Evaluate, Observe: [] } => model.Expressions.Keys,
            { Optimum: { } optimum } => [.. study.Observe, optimum.Growth, optimum.Mortality],
            _ => [.. study.Observe, .. study.Hydra.Select(hydra => hydra.Mortality)],
        };
        var rates = study.Analysis is AnalysisKind.Evaluate or AnalysisKind.Optimum ? [] : model.Rates;
        var used = Graph.Order([.. rates, .. reported.Select(name => model.Find(name)!)])
            .Select(node => node.Name).OfType<string>().ToHashSet();
        var mentioned = draft.FreeNames();
        foreach (var (name, place) in parameters.Where(parameter => !used.Contains(parameter.Name)).Take(Problems.MostShown))
        {
            var hint = Spelling.Nearest(name, used) is { } nearest && !mentioned.Contains(name)
                ? $" Did you mean '{nearest}'?"
                : "";
            if (study.Plan.Varied.Contains(name))
            {
                var reason = mentioned.Contains(name) ? "nothing that is reported depends on it" : "the equations never use it";
                problems.Warn(place, $"'{name}' is swept, but {reason}, so the results will not change along it.{hint}");
            }
            else if (!mentioned.Contains(name) && draft.Parameters.Named(name) is { } entry && !draft.IsInherited(entry))
            {
                problems.Warn(place, $"The equations never use '{name}'.{hint}");
            }
        }
    }

    /// <summary>
    /// The first and last points, and others placed by the golden ratio so that they do not line up with an axis.
    /// </summary>
    private static List<long> Probes(Plan plan) => [.. Enumerable.Range(0, (int)Math.Min(plan.Count, PointsTried))
        .Select(i => plan.Count <= PointsTried ? i : i == 1 ? plan.Count - 1 : (long)(i * 0.6180339887498949 % 1 * plan.Count))];

    private static Dictionary<string, double> Values(Plan plan, long point)
    {
        var values = new Dictionary<string, double>(plan.Fixed);
        var columns = plan.Batch(point, 1).Columns;
        for (var i = 0; i < columns.Length; i++)
        {
            values[plan.Varied[i]] = columns[i][0];
        }

        return values;
    }

    /// <summary>Follows the failure back to the operation where it began, and gives the values that went into that.</summary>
    private string Cause(Sym rate, Sym[] variables, Dictionary<string, double> point)
    {
        var nodes = Graph.Order([rate]);
        var results = new Interpreter([.. variables, model.Time], nodes)
            .Evaluate([.. variables.Select(one => point[one.Name!]), 0]);
        var value = nodes.Zip(results).ToDictionary(pair => pair.First, pair => pair.Second);
        Sym? FailedOperand(Sym node) => node.Op == Op.Select
            ? node.Operands[value[node.Operands[0]] != 0 ? 1 : 2]
            : Array.Find(node.Operands, operand => !double.IsFinite(value[operand]));

        var origin = rate;
        while (FailedOperand(origin) is { } operand)
        {
            origin = operand;
        }

        var what = origin.Op switch
        {
            Op.Divide when value[origin.Operands[1]] == 0 => "it divides by 0",
            Op.Log or Op.Log10 => $"it takes the logarithm of {Numbers.Brief(value[origin.Operands[0]])}",
            Op.Sqrt => $"it takes the square root of {Numbers.Brief(value[origin.Operands[0]])}",
            Op.Pow =>
                $"it raises {Numbers.Brief(value[origin.Operands[0]])} to the power {Numbers.Brief(value[origin.Operands[1]])}",
            Op.Constant => "a part of it has no value",
            _ => "it overflows",
        };
        var inputs = Graph.Order([origin]).FindAll(node => node.Op == Op.Variable)
            .ConvertAll(node => $"{node} = {Numbers.Brief(value[node])}");
        return inputs.Count == 0 ? what : $"{what} when {Spelling.List(inputs)}";
    }
}
