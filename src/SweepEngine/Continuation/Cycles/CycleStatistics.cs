namespace SweepEngine.Continuation.Cycles;

/// <summary>The extremes and means of a cycle, from its collocation polynomials.</summary>
internal sealed class CycleStatistics(CycleEquations equations, Mesh mesh, double[] unknowns)
{
    private const int Stages = CollocationScheme.Stages;

    /// <summary>The work, as a fraction of a Newton iteration's.</summary>
    private const double Cost = 0.4;

    /// <summary>
    /// A peak is taken to rise above its highest sample by at most this many second differences. On even spacing it is
    /// an eighth, and the rest allows for uneven spacing.
    /// </summary>
    private const double MostRise = 2;

    /// <summary>A peak that could add a smaller fraction to the maximum is rounding on a flat stretch.</summary>
    private const double FlatTolerance = 1e-12;

    /// <summary>A peak is found once a parabola promises a smaller relative gain, far below the mesh's error.</summary>
    private const double PeakTolerance = 1e-11;

    /// <summary>The first parabolas are too wide to be believed, so they cannot end the search.</summary>
    private const int LeastPeakIterations = 2;

    /// <summary>Parabolas crawl at a corner, so every so many iterations the wider side is halved instead.</summary>
    private const int IterationsToBisection = 3;

    /// <summary>This many iterations bring even a corner within a ten-thousandth of the samples' spacing.</summary>
    private const int MostPeakIterations = 40;

    private readonly double period = equations.Prepare(mesh, unknowns, Cost);
    private readonly double[] coordinates = new double[equations.Face.Size];

    /// <summary>What is reported at each stage of each interval.</summary>
    private readonly double[][] samples = new double[mesh.Count * Stages][];

    /// <summary>The same where a forcing may jump, since the cycle has a corner there.</summary>
    private readonly List<double[]> corners = [];

    public Solution Describe()
    {
        var start = ReportAt(0);
        if (equations.Slice.IsForced)
        {
            corners.Add(start);
            corners.AddRange(ForcingBreaks.Of(equations, unknowns).Select(ReportAt));
        }

        // The means are by Gauss's quadrature, whose nodes the stages are.
        var size = coordinates.Length;
        var mean = new double[start.Length];
        for (var at = 0; at < samples.Length; at++)
        {
            var (interval, stage) = Math.DivRem(at, Stages);
            var node = mesh.Nodes(unknowns, interval).Slice((stage + 1) * size, size);
            samples[at] = equations.VectorField.Report(node, period * PhaseOf(at));
            for (var i = 0; i < mean.Length; i++)
            {
                mean[i] += mesh.Length(interval) * CollocationScheme.Gauss.Weights[stage] * samples[at][i];
            }
        }

        return new Solution
        {
            Parameters = unknowns[^equations.Slice.Ranges.Length..],
            Face = equations.Face.Members,
            Values = start,
            Minimum = [.. mean.Select((_, i) => -Highest(i, sign: -1))],
            Maximum = [.. mean.Select((_, i) => Highest(i, sign: 1))],
            Mean = mean,
            Period = period,
        };
    }

    /// <summary>
    /// The maximum between two phases, by successive parabolic interpolation from a higher one between.
    /// </summary>
    private static double Maximise(Func<double, double> height, double leftPhase, double middlePhase, double rightPhase)
    {
        var left = (Phase: leftPhase, Height: height(leftPhase));
        var best = (Phase: middlePhase, Height: height(middlePhase));
        var right = (Phase: rightPhase, Height: height(rightPhase));
        for (var iteration = 0; iteration < MostPeakIterations; iteration++)
        {
            var width = right.Phase - left.Phase;
            var rise = (best.Height - left.Height) / (best.Phase - left.Phase);
            var fall = (best.Height - right.Height) / (right.Phase - best.Phase);
            var phase = (left.Phase + best.Phase) / 2 + width / 2 * rise / (rise + fall);
            var gain = (rise + fall) / width * (phase - best.Phase) * (phase - best.Phase);
            var promisesGain = gain > PeakTolerance * Math.Abs(best.Height);
            var isConcave = rise + fall > 0;
            if (!promisesGain && (iteration >= LeastPeakIterations || !isConcave))
            {
                break;
            }

            if ((iteration + 1) % IterationsToBisection == 0 || phase == best.Phase)
            {
                var further = right.Phase - best.Phase > best.Phase - left.Phase ? right : left;
                phase = (best.Phase + further.Phase) / 2;
            }

            // The lower of the trial and the best so far becomes the end on its side.
            var other = (Phase: phase, Height: height(phase));
            var isOnRight = phase > best.Phase;
            if (other.Height > best.Height)
            {
                (best, other) = (other, best);
                isOnRight = !isOnRight;
            }

            if (isOnRight)
            {
                right = other;
            }
            else
            {
                left = other;
            }
        }

        return best.Height;
    }

    /// <summary>Of a sample, which may be one before the first or after the last.</summary>
    private double PhaseOf(int sample)
    {
        var (turn, at) = Math.DivRem(sample + samples.Length, samples.Length);
        return turn - 1 + mesh.Phase(at / Stages, CollocationScheme.Gauss.Nodes[at % Stages + 1]);
    }

    private double[] ReportAt(double phase)
    {
        mesh.At(unknowns, phase, coordinates);
        return equations.VectorField.Report(coordinates, period * (phase - Math.Floor(phase)));
    }

    /// <summary>
    /// A doubled cycle has peaks of nearly one height, so every one that could be the highest is found.
    /// </summary>
    private double Highest(int quantity, int sign)
    {
        double Sampled(int at) => sign * samples[(at + samples.Length) % samples.Length][quantity];
        double AtPhase(double phase) => sign * ReportAt(phase)[quantity];

        var best = double.NegativeInfinity;
        foreach (var sample in samples.Concat(corners))
        {
            best = Math.Max(best, sign * sample[quantity]);
        }

        for (var at = 0; at < samples.Length; at++)
        {
            var height = sign * samples[at][quantity];
            var isPeak = height > Sampled(at - 1) && height >= Sampled(at + 1);
            if (!isPeak)
            {
                continue;
            }

            var mostRise = MostRise * (2 * height - Sampled(at - 1) - Sampled(at + 1));
            if (height + mostRise > best + FlatTolerance * Math.Abs(best))
            {
                best = Math.Max(best, Maximise(AtPhase, PhaseOf(at - 1), PhaseOf(at), PhaseOf(at + 1)));
            }
        }

        return best;
    }
}
