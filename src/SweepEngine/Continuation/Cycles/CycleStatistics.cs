namespace SweepEngine.Continuation.Cycles;

/// <summary>The extremes and means of a cycle, from its polynomials.</summary>
internal sealed class CycleStatistics(CycleEquations equations, Mesh mesh, double[] unknowns)
{
    private const int Stages = Scheme.Stages;

    private readonly double period = equations.Visit(mesh, unknowns, 0.4);
    private readonly double[] coordinates = new double[equations.Field.Size];
    private double[][] corners = [];

    public Solution Describe()
    {
        var (samples, size) = (new double[mesh.Count * Stages][], coordinates.Length);
        var start = ReportAt(0);

        // Where the forcing jumps, a cycle has a corner.
        corners = equations.Slice.IsForced ? [start, .. ForcingBreaks.Of(equations, unknowns).Select(ReportAt)] : [];
        var mean = new double[start.Length];
        for (var at = 0; at < samples.Length; at++)
        {
            var (j, stage) = Math.DivRem(at, Stages);
            samples[at] = equations.Field.Report(mesh.Nodes(unknowns, j).Slice((stage + 1) * size, size), period * PhaseOf(at));
            for (var i = 0; i < mean.Length; i++)
            {
                mean[i] += mesh.Length(j) * Scheme.Gauss.Weights[stage] * samples[at][i];
            }
        }

        return new Solution
        {
            Shares = unknowns[^equations.Slice.Ranges.Length..],
            Face = equations.Field.Face.Members,
            Values = start,
            Minimum = [.. mean.Select((_, i) => -Highest(samples, i, -1))],
            Maximum = [.. mean.Select((_, i) => Highest(samples, i, 1))],
            Mean = mean,
            Period = period,
        };
    }

    /// <summary>Of a sample, which may be one before the first or after the last.</summary>
    private double PhaseOf(int sample)
    {
        var (turn, at) = Math.DivRem(sample + mesh.Count * Stages, mesh.Count * Stages);
        return turn - 1 + mesh.Phase(at / Stages, Scheme.Gauss.Nodes[at % Stages + 1]);
    }

    private double[] ReportAt(double phase)
    {
        mesh.At(unknowns, phase, coordinates);
        return equations.Field.Report(coordinates, period * (phase - Math.Floor(phase)));
    }

    /// <summary>A doubled cycle has peaks of nearly one height, so every peak that could be the highest is climbed.</summary>
    private double Highest(double[][] samples, int quantity, int sign)
    {
        double Height(int at) => sign * samples[(at + samples.Length) % samples.Length][quantity];
        var best = double.NegativeInfinity;
        foreach (var sample in samples.Concat(corners))
        {
            best = Math.Max(best, sign * sample[quantity]);
        }

        for (var at = 0; at < samples.Length; at++)
        {
            var height = sign * samples[at][quantity];
            if (height > Height(at - 1) && height >= Height(at + 1)
                && 2 * (2 * height - Height(at - 1) - Height(at + 1)) is var bulge
                && height + bulge > best + 1e-12 * Math.Abs(best))
            {
                best = Math.Max(
                    best, Climb(phase => sign * ReportAt(phase)[quantity], PhaseOf(at - 1), PhaseOf(at), PhaseOf(at + 1)));
            }
        }

        return best;
    }

    /// <summary>By parabolas through the best three places, and by halving where those crawl, as they do at a corner.</summary>
    private static double Climb(Func<double, double> height, double left, double middle, double right)
    {
        double atLeft = height(left), top = height(middle), atRight = height(right);
        for (var round = 0; round < 40; round++)
        {
            double rise = (top - atLeft) / (middle - left), fall = (top - atRight) / (right - middle);
            var peak = (left + middle) / 2 + (right - left) / 2 * rise / (rise + fall);
            var gain = (rise + fall) / (right - left) * (peak - middle) * (peak - middle);
            if (!(gain > 1e-11 * Math.Abs(top)) && (round > 1 || !(rise + fall > 0)))
            {
                break;
            }

            peak = round % 3 == 2 || peak == middle ? (middle + (right - middle > middle - left ? right : left)) / 2 : peak;
            var found = height(peak);
            (left, atLeft, middle, top, right, atRight) = (found > top, peak > middle) switch
            {
                (true, true) => (middle, top, peak, found, right, atRight),
                (true, false) => (left, atLeft, peak, found, middle, top),
                (false, true) => (left, atLeft, middle, top, peak, found),
                _ => (peak, found, middle, top, right, atRight),
            };
        }

        return top;
    }
}
