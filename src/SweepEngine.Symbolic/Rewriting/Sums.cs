namespace SweepEngine.Symbolic.Rewriting;

/// <summary>A term of a sum: a literal, which holds its sign, times some factors.</summary>
/// <param name="Coefficient">The literal.</param>
/// <param name="Factors">Each one's place in the walk, or the complement of that for a divisor.</param>
internal sealed record SumTerm(double Coefficient, List<int> Factors);

/// <summary>Finds the long sums of a graph, such as those over a species' links.</summary>
internal static class Sums
{
    /// <summary>The terms of each sum that has at least so many, by the place of the sum.</summary>
    /// <param name="walk">A graph whose subexpressions are shared.</param>
    /// <param name="fewestTerms">A shorter sum is left out.</param>
    /// <param name="mostFactors">A product is taken apart until it has so many.</param>
    public static OrderedDictionary<int, List<SumTerm>> Find(Walk walk, int fewestTerms, int mostFactors)
    {
        var readers = new Readers(walk);
        bool IsSum(int place) => place < walk.Count && walk[place].Op is Op.Add or Op.Subtract;

        // A sum is written from the left, so only a left operand is a part of it.
        bool IsPartial(int place) => IsSum(place)
            && readers.Of(place) is [var only] && IsSum(only) && walk.OperandsOf(only)[0] == place;
        OrderedDictionary<int, List<SumTerm>> sums = [];
        List<int> links = [];
        for (var place = 0; place < walk.Count; place++)
        {
            if (!IsSum(place) || IsPartial(place))
            {
                continue;
            }

            links.Clear();
            var first = place;
            do
            {
                links.Add(first);
                first = walk.OperandsOf(first)[0];
            }
            while (IsPartial(first));

            if (links.Count + 1 >= fewestTerms)
            {
                links.Reverse();
                SumTerm Added(int link) =>
                    Term(walk, walk.OperandsOf(link)[1], walk[link].Op == Op.Add ? 1 : -1, mostFactors);
                sums[place] = [Term(walk, first, 1, mostFactors), .. links.Select(Added)];
            }
        }

        return sums;
    }

    private static SumTerm Term(Walk walk, int product, double coefficient, int mostFactors)
    {
        List<int> factors = [product];
        for (var next = 0; next < factors.Count;)
        {
            var divides = factors[next] < 0;
            var place = divides ? ~factors[next] : factors[next];
            var node = walk[place];
            var operands = walk.OperandsOf(place);
            int Signed(int operand, bool isDivisor) => isDivisor != divides ? ~operand : operand;
            var hasRoom = factors.Count < mostFactors
                || (node.Op == Op.Multiply && (node.Operands[0].IsConstant || node.Operands[1].IsConstant));
            if (node.IsConstant)
            {
                coefficient = divides ? coefficient / node.Value : coefficient * node.Value;
                factors.RemoveAt(next);
            }
            else if (node.Op == Op.Negate)
            {
                coefficient = -coefficient;
                factors[next] = Signed(operands[0], isDivisor: false);
            }
            else if (node.Op is Op.Multiply or Op.Divide && hasRoom)
            {
                factors[next] = Signed(operands[0], isDivisor: false);
                factors.Add(Signed(operands[1], isDivisor: node.Op == Op.Divide));
            }
            else
            {
                next++;
            }
        }

        return new SumTerm(coefficient, factors);
    }
}
