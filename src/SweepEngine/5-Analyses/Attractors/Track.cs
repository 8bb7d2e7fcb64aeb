using SweepEngine.Analyses.Structure;
using SweepEngine.Kernels.Integration;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// What is known of one orbit so far. A state's <em>level</em> is its logarithm if it is a species, and otherwise its
/// coordinate. Sets of states are numbers with a bit for each.
/// </summary>
internal sealed class Track
{
    /// <summary>The fall in a species' level over a leg that makes it worth asking whether it is dying out.</summary>
    private const double FadingFall = 0.3;

    /// <summary>A state that can change sign is measured against at least this share of its start.</summary>
    private const double SmallestScale = 1e-3;

    /// <summary>A species that is not integrated as a logarithm cannot be followed below this level.</summary>
    private static readonly double LowestLevel = Math.Log(DeepTroughs.Negligible);

    private readonly AttractorKernels kernels;
    private readonly double[] initial;
    private readonly double[] peakLevel;

    public Track(int row, AttractorKernels kernels, double[] initial, Rhythm rhythm)
    {
        this.kernels = kernels;
        this.initial = initial;
        Row = row;
        Rhythm = rhythm;
        Result = new Attractor(kernels.Quantities);
        Coordinates = new double[Size];
        Metric = new double[Size];
        peakLevel = new double[Size];
        for (var i = 0; i < Size; i++)
        {
            Coordinates[i] = IsLogarithmic(i) ? 0 : initial[i];
            peakLevel[i] = Level(i, Coordinates[i]);
            Review(i, peakLevel[i], peakLevel[i]);
        }
    }

    public int Row { get; }

    public int Size => initial.Length;

    public Rhythm Rhythm { get; }

    public Attractor Result { get; }

    /// <summary>Emptied when the orbit is settled.</summary>
    public List<Leg> Legs { get; } = [];

    /// <summary>Where the last leg ended.</summary>
    public double[] Coordinates { get; private set; }

    /// <summary>Each coordinate's weight in distances from here: 0 for a species that is lost or fading.</summary>
    public double[] Metric { get; }

    /// <summary>Species that are at exactly 0 and were never there, or were removed by <c>extinct_below</c>.</summary>
    public long Lost { get; private set; }

    /// <summary>Species that have just fallen to a new low. Whether they are dying out is for their growth rate to say.</summary>
    public long Fading { get; private set; }

    public IEnumerable<int> FadingSpecies => Fading == 0 ? [] : Enumerable.Range(0, Size).Where(i => Faces.Has(Fading, i));

    /// <summary>The perturbation that is being carried along, once the orbit has proved irregular.</summary>
    public double[]? Perturbation { get; set; }

    /// <summary>Whether Newton's method, started from here, has just found an equilibrium that has eigenvalues.</summary>
    public bool SeesEquilibrium { get; set; }

    /// <summary>Whether it has just found a stable one, however far off.</summary>
    public bool SeesStableEquilibrium { get; set; }

    /// <summary>Whether no more integration is wanted.</summary>
    public bool IsSettled { get; private set; }

    /// <summary>Where to gather statistics, for a result that needs them.</summary>
    public Stretch? Measurement { get; set; }

    /// <summary>The size of the cycle that was closed, in the terms of a return's distance.</summary>
    public double CycleExtent { get; set; }

    public void Settle(Regime regime, double lyapunov = double.NaN)
    {
        IsSettled = true;

        // Most orbits settle long before their batch ends, and the collector would go on moving their legs.
        Legs.Clear();
        Result.Regime = regime;
        Result.Lyapunov = lyapunov;
    }

    public void Add(Leg leg, double[] end)
    {
        Legs.Add(leg);
        Coordinates = end;
        Lost = Fading = 0;
        for (var i = 0; i < Size; i++)
        {
            peakLevel[i] = Math.Max(peakLevel[i], leg.Highest[i]);
            Review(i, leg.Lowest[i], leg.Highest[i]);
        }
    }

    /// <summary>Whether a state's coordinate is the density of a species, rather than its logarithm.</summary>
    public bool IsPlainDensity(int state) => kernels.IsSpecies[state] && !IsLogarithmic(state);

    public bool IsAtFloor(int state) => IsPlainDensity(state) && Legs[^1].Highest[state] <= LowestLevel;

    /// <summary>The levels of one row of coordinates.</summary>
    public double[] Levels(double[][] coordinates, int row)
    {
        var levels = new double[Size];
        for (var i = 0; i < Size; i++)
        {
            levels[i] = Level(i, coordinates[i][row]);
        }

        return levels;
    }

    /// <summary>The largest difference of any present state between two sets of levels, in the terms of a distance.</summary>
    public double Separation(double[] first, double[] second)
    {
        double largest = 0;
        for (var i = 0; i < Size; i++)
        {
            if (Metric[i] > 0)
            {
                largest = Math.Max(largest, Math.Abs(second[i] - first[i]) * (kernels.IsSpecies[i] ? 1 : Metric[i]));
            }
        }

        return largest;
    }

    /// <summary>How far a species' level stayed below its best over the whole of the last leg.</summary>
    public double Depth(int state) => peakLevel[state] - Legs[^1].Highest[state];

    /// <summary>The orbit at some coordinates, with the given species removed.</summary>
    public Position At(double time, double[] coordinates, long removed)
    {
        var position = new Position(Row, time, [.. coordinates], [.. initial], [.. Metric]);
        for (var i = 0; i < Size; i++)
        {
            if (Faces.Has(removed, i))
            {
                // At 0, the perturbation of a plain density is the invader, so it must be carried.
                position.Metric[i] = IsLogarithmic(i) || Faces.Has(Lost, i) ? 0 : 1;
                position.Coordinates[i] = position.Units[i] = 0;
            }
        }

        return position;
    }

    /// <summary>
    /// The gradient of each conserved sum by the coordinates. A perturbation along one neither grows nor shrinks.
    /// </summary>
    public double[][] ConservedGradients(double[] coordinates) => Array.ConvertAll(
        kernels.Equilibria.Laws.Weights,
        weights => LoopVariables.Each(Size, i => weights[i] * (IsLogarithmic(i) ? Density(i, coordinates) : 1)));

    /// <summary>Puts coordinates that have been moved by shooting back on the conserved totals of the orbit.</summary>
    public void RestoreTotals(double[] moved)
    {
        if (kernels.Equilibria.Laws.Count == 0)
        {
            return;
        }

        double[] Densities(double[] coordinates) => LoopVariables.Each(Size, i => Metric[i] > 0 ? Density(i, coordinates) : 0);
        var state = Densities(moved);
        kernels.Equilibria.Laws.Restore(state, Densities(Coordinates));
        foreach (var i in Enumerable.Range(0, Size).Where(i => Metric[i] > 0))
        {
            moved[i] = IsLogarithmic(i) ? Math.Log(state[i] / initial[i]) : state[i];
        }
    }

    private double Density(int state, double[] coordinates) =>
        IsLogarithmic(state) ? initial[state] * Math.Exp(coordinates[state]) : coordinates[state];

    private bool IsLogarithmic(int state) => kernels.Orbits.IsLogarithmic(state);

    private double Level(int state, double coordinate) =>
        IsPlainDensity(state) ? Math.Max(Math.Log(coordinate), LowestLevel) : coordinate;

    /// <summary>Decides whether a state is lost, fading or present, given the levels it has just covered.</summary>
    private void Review(int state, double lowest, double highest)
    {
        Metric[state] = 0;
        if (IsLost(state))
        {
            Lost |= 1L << state;
        }
        else if (IsFading(state))
        {
            Fading |= 1L << state;
        }
        else if (IsLogarithmic(state))
        {
            Metric[state] = 1;
        }
        else if (IsPlainDensity(state))
        {
            Metric[state] = 1 / Coordinates[state];
        }
        else
        {
            var floor = SmallestScale * (initial[state] == 0 ? 1 : Math.Abs(initial[state]));
            Metric[state] = 1 / Math.Max(Math.Max(-lowest, highest), floor);
        }
    }

    private bool IsLost(int state)
    {
        var isZero = IsLogarithmic(state) ? initial[state] == 0 : kernels.IsSpecies[state] && Coordinates[state] == 0;
        return isZero && (initial[state] == 0 || kernels.Orbits.Options.ExtinctBelow is not null);
    }

    private bool IsFading(int state)
    {
        if (Legs.Count == 0 || !kernels.IsSpecies[state])
        {
            return false;
        }

        double start = Level(state, Legs[^1].Start[state]), end = Level(state, Coordinates[state]);
        var previousLow = Legs.Count > 1 ? Legs[^2].Lowest[state] : start;
        var isFalling = end < start - FadingFall && Legs[^1].Lowest[state] < previousLow - FadingFall;
        return isFalling || (IsPlainDensity(state) && end <= LowestLevel);
    }
}
