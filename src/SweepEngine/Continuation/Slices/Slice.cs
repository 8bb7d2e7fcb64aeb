namespace SweepEngine.Continuation.Slices;

/// <summary>
/// A model with everything held but one or two ranges. It stands at one place at a time, and is for one thread.
/// </summary>
internal sealed class Slice
{
    /// <summary>A share at which no parameter is likely to have a special value.</summary>
    private const double Ordinary = 0.381966;

    private const int MostWavesInSeason = 400;

    private readonly double[] shares;
    private readonly Calculator waves;

    /// <param name="model">The equations.</param>
    /// <param name="point">A value for each column of a point. Those of the ranges are ignored.</param>
    /// <param name="ranges">What moves.</param>
    /// <param name="effort">Counts the work.</param>
    public Slice(ModelFunctions model, double[] point, SweptRange[] ranges, Effort effort)
    {
        (Model, Point, Ranges, Effort) = (model, [.. point], ranges, effort);
        shares = Array.ConvertAll(ranges, _ => double.NaN);
        Slopes = new(model.Slopes, model.Size, Point);
        Starts = new(model.Starts, model.Size, Point);
        Observed = new(model.Observed, model.Size, Point);
        waves = new(model.Waves, model.Size, Point);
        MoveTo(Array.ConvertAll(ranges, _ => Ordinary));
        var leftOut = new Calculator(model.LeftOut, model.Size, Point).Run(new double[model.Size]);
        LeftOut = Enumerable.Range(0, model.Size).Where(i => leftOut[i] != 0).Sum(i => 1L << i);
        IsForced = CommonPeriod() != 0;
        Starts.Run(new double[model.Size]);
        Typical = [.. Enumerable.Range(0, model.Size).Select(i => Math.Abs(Starts[i]) is > 0 and var size ? size : 1)];
    }

    public ModelFunctions Model { get; }

    /// <summary>The columns where it now stands.</summary>
    public double[] Point { get; }

    public SweptRange[] Ranges { get; }

    public Effort Effort { get; }

    /// <summary>The size that each state is taken to have until more is known.</summary>
    public double[] Typical { get; }

    /// <summary>A bit for each species that its case leaves out.</summary>
    public long LeftOut { get; }

    public bool IsForced { get; }

    public Calculator Slopes { get; }

    public Calculator Starts { get; }

    public Calculator Observed { get; }

    public Calculator Switches => field ??= new(Model.Switches, Model.Size, Point);

    public Calculator Higher => field ??= new(Model.Higher, Model.Size, Point);

    /// <summary>Goes to the shares with which some numbers end.</summary>
    public void MoveTo(double[] unknowns)
    {
        for (var k = 0; k < Ranges.Length; k++)
        {
            var (range, share) = (Ranges[k], unknowns[unknowns.Length - Ranges.Length + k]);
            if (share != shares[k])
            {
                (shares[k], Point[range.Column]) = (share, range.Value(share));
                var place = k * (1 + Point.Length) + 1 + range.Column;
                Slopes.Directions[place] = Starts.Directions[place] = range.Slope(Point[range.Column]);
            }
        }
    }

    /// <summary>
    /// Says how fast the time at which the rates are taken moves along a range, as when that sets a season's length.
    /// </summary>
    public void SetTimeSlope(int range, double slope) => Slopes.Directions[range * (1 + Point.Length)] = slope;

    /// <summary>After how long the forcing repeats at some shares, or NaN if it never does. It stands there afterwards.</summary>
    public double Season(double[] place)
    {
        MoveTo(place);
        if (CommonPeriod() is not 0 and var period)
        {
            return period;
        }

        // A range of strengths may begin at 0, where the cycle is still that of the season.
        MoveTo(Array.ConvertAll(shares, share => share + 1e-13 * (Ordinary - share)));
        period = CommonPeriod();
        MoveTo(place);
        return period;
    }

    public double[] PointAt(params double[] place)
    {
        MoveTo(place);
        return [.. Point];
    }

    /// <summary>The line along one of two ranges, at a share of the other.</summary>
    public Slice Line(int along, double across) => new(Model, PointAt(across, across), [Ranges[along]], Effort);

    /// <summary>The states, with null for a running total, and then the observed expressions.</summary>
    public double[] Report(double[] state, double time = 0)
    {
        var values = new double[state.Length + Model.Observed.Results.Length];
        for (var i = 0; i < state.Length; i++)
        {
            values[i] = Model.IsTally[i] ? double.NaN : state[i];
        }

        if (values.Length > state.Length)
        {
            Observed.Run(values, time);
            for (var i = state.Length; i < values.Length; i++)
            {
                values[i] = Observed[i - state.Length];
            }
        }

        return values;
    }

    private double CommonPeriod()
    {
        waves.Run(new double[Model.Size]);
        double[] periods = [.. Model.Waves.Results.Select((_, i) => waves[i]).Where(period => period > 0)];
        bool Fits(double time) => Array.TrueForAll(periods, period => Math.Abs(Math.IEEERemainder(time / period, 1)) < 1e-9);
        return periods.Length == 0
            ? 0
            : Enumerable.Range(1, MostWavesInSeason).Select(k => k * periods.Max()).FirstOrDefault(Fits, double.NaN);
    }
}
