using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Planning;
using SweepEngine.Symbolic;

namespace SweepEngine.Studies.Reading;

/// <summary>
/// Tries the rates at the start of points from all over the plan. A rate that is not finite at any of them is a mistake,
/// and one that fails at some is a warning.
/// </summary>
internal sealed class StartCheck(StudyDraft draft, Model model, Plan plan, Problems problems)
{
    private const int PointsTried = 33;
    private const double GoldenShare = 0.6180339887498949;

    private readonly Sym[] variables = [.. model.Parameters, .. model.States, model.Time];

    public void Run()
    {
        var allGiven = model.Parameters.Concat(Graph.Order(model.Starts).Where(node => node.Op == Op.Variable))
            .All(one => plan.Sets(one.Name!));
        if (!allGiven || plan.Axes.Any(axis => !axis.IsAtHand))
        {
            return;
        }

        var starts = Starts();
        var interpreter = new Interpreter(variables, model.Rates);
        var rates = Array.ConvertAll(starts, start => interpreter.Evaluate(start));
        var lost = Enumerable.Range(0, model.States.Length)
            .Where(state => Array.Exists(starts, start => !double.IsFinite(start[model.Parameters.Length + state]))).ToList();
        lost.ForEach(state => ReportStart(state, starts));
        for (var state = 0; state < model.States.Length && lost.Count == 0; state++)
        {
            if (Array.FindIndex(rates, values => !double.IsFinite(values[state])) is >= 0 and var failed)
            {
                Report(state, starts[failed], everywhere: Array.TrueForAll(rates, values => !double.IsFinite(values[state])));
            }
        }
    }

    /// <summary>At the first and last points, and at others placed so that they do not line up with an axis.</summary>
    private double[][] Starts()
    {
        var varied = plan.Varied.Index().ToDictionary(one => one.Item, one => one.Index);
        var formulas = new Interpreter(variables, model.Starts);
        var starts = new double[Math.Min(plan.Count, PointsTried)][];
        for (var i = 0; i < starts.Length; i++)
        {
            var point = plan.Count <= PointsTried ? i : i == 1 ? plan.Count - 1 : (long)(i * GoldenShare % 1 * plan.Count);
            var columns = plan.Batch(point, 1).Columns;
            starts[i] = new double[variables.Length];
            for (var k = 0; k < variables.Length - 1; k++)
            {
                var name = variables[k].Name!;
                starts[i][k] = plan.Fixed.TryGetValue(name, out var value) ? value
                    : varied.TryGetValue(name, out var column) ? columns[column][0]
                    : double.NaN;
            }

            formulas.Evaluate(starts[i]).CopyTo(starts[i], model.Parameters.Length);
        }

        return starts;
    }

    private void ReportStart(int state, double[][] starts)
    {
        var failed = Array.FindAll(starts, start => !double.IsFinite(start[model.Parameters.Length + state]));
        Report(state, failed[0], failed.Length == starts.Length, ofStart: true);
    }

    private void Report(int state, double[] start, bool everywhere, bool ofStart = false)
    {
        var (name, rate) = (model.States[state].Name, ofStart ? model.Starts[state] : model.Rates[state]);

        // A constant NaN stands for a mistake that has been reported.
        if (problems.ErrorCount > 0 && Graph.Order([rate]).Exists(node => double.IsNaN(node.Value)))
        {
            return;
        }

        var place = draft.Rates.First(statement => statement.Name == name).Place;
        var message = (ofStart ? $"The start of '{name}' is not finite" : $"The rate of '{name}' is not finite at the start")
            + $": {Cause(rate, start)}.";
        if (everywhere)
        {
            problems.Add(place, $"{message} Change the start, the parameters or the equation.");
        }
        else
        {
            problems.Warn(place, $"{message} Such points may get no result; the others are not affected.");
        }
    }

    /// <summary>Follows the failure back to the operation where it began, and gives the values that went into that.</summary>
    private string Cause(Sym rate, double[] start)
    {
        var nodes = Graph.Order([rate]);
        var value = nodes.Zip(new Interpreter(variables, nodes).Evaluate(start)).ToDictionary();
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
            Op.Constant or Op.Variable => "a part of it has no value",
            _ => "it overflows",
        };
        var inputs = Graph.Order([origin]).FindAll(node => node.Op == Op.Variable)
            .ConvertAll(node => $"{node} = {Numbers.Brief(value[node])}");
        return inputs.Count == 0 ? what : $"{what} when {Spelling.List(inputs)}";
    }
}
