using SweepEngine.Analyses.Structure;
using SweepEngine.Analyses.Trajectories;

namespace SweepEngine.Analyses.Attractors;

/// <summary>What is known of one orbit so far. Sets of states are numbers with a bit for each.</summary>
internal sealed class Track
{
    /// <summary>The fall in a species' logarithm over a leg that makes it worth asking whether it is dying out.</summary>
    private const double FadingFall = 0.3;

    /// <summary>A species that is not integrated as a logarithm cannot be followed much below this one.</summary>
    private const double LowestLevel = -300;

    private readonly Orbits orbits;
    private readonly double[] initial;
    private readonly double[] peakLevel;

    public Track(int row, Orbits orbits, double[] initial, Rhythm rhythm, int quantities)
    {
        (Row, this.orbits, this.initial, Rhythm) = (row, orbits, initial, rhythm);
        Result = new Attractor(quantities);
        Coordinates = [.. initial.Select((value, i) => orbits.IsLogarithmic(i) ? 0 : value)];
        peakLevel = [.. Coordinates.Select((coordinate, i) => Level(i, coordinate))];
        Metric = new double[initial.Length];
        Review();
    }

    public int Row { get; }

    public Rhythm Rhythm { get; }

    public Attractor Result { get; }

    public List<Leg> Legs { get; } = [];

    /// <summary>Where the last leg ended.</summary>
    public double[] Coordinates { get; private set; }

    /// <summary>Each coordinate's weight in distances from here: 0 for a species that is lost or fading.</summary>
    public double[] Metric { get; }

    /// <summary>Species that are at exactly 0 and were never there, or were removed by <c>extinct_below</c>.</summary>
    public long Lost { get; private set; }

    /// <summary>Species that have just fallen to a new low. Whether they are dying out is for their growth rate to say.</summary>
    public long Fading { get; private set; }

    /// <summary>The perturbation that is being carried along, once the orbit has proved irregular.</summary>
    public double[]? Perturbation { get; set; }

    /// <summary>Whether Newton's method, started from here, has just found a stable equilibrium, however far off.</summary>
    public bool SeesStableEquilibrium { get; set; }

    /// <summary>Whether no more integration is wanted.</summary>
    public bool IsSettled { get; set; }

    /// <summary>Where and for how long to gather statistics, for a result that needs them.</summary>
    public (Position Position, double Duration)? Measurement { get; set; }

    /// <summary>The size of the cycle that was closed, in the terms of a return's distance.</summary>
    public double CycleExtent { get; set; }

    private bool[] IsSpecies => orbits.Community.IsSpecies;

    /// <summary>The levels of one row of coordinates.</summary>
    public double[] Levels(double[][] coordinates, int row)
    {
        var levels = new double[coordinates.Length];
        for (var i = 0; i < levels.Length; i++)
        {
            levels[i] = Level(i, coordinates[i][row]);
        }

        return levels;
    }

    /// <summary>The widest range that any present state covers between these levels, in the terms of a return's distance.</summary>
    public double Extent(double[] lowest, double[] highest)
    {
        double extent = 0;
        for (var i = 0; i < lowest.Length; i++)
        {
            extent = Math.Max(extent, Share(i, highest[i] - lowest[i]));
        }

        return extent;
    }

    private double Level(int state, double coordinate) =>
        IsSpecies[state] && !orbits.IsLogarithmic(state) ? Math.Max(Math.Log(coordinate), LowestLevel) : coordinate;

    /// <summary>How far, in logarithms, a species stayed below its best over the whole of the last leg.</summary>
    public double Depth(int state) => peakLevel[state] - Legs[^1].Highest[state];

    /// <summary>A difference in a state's level, in the terms of a return's distance.</summary>
    public double Share(int state, double difference) => Metric[state] == 0 ? 0 : difference * (IsSpecies[state] ? 1 : Metric[state]);

    /// <summary>What a difference in a state's level is measured against.</summary>
    private double LevelScale(int state, double lowest, double highest) => IsSpecies[state] || orbits.IsLogarithmic(state)
        ? 1
        : Math.Max(Math.Max(-lowest, highest), 1e-3 * (initial[state] == 0 ? 1 : Math.Abs(initial[state])));

    public void Add(Leg leg, double[] end)
    {
        Legs.Add(leg);
        Coordinates = end;
        Review();
    }

    /// <summary>The orbit at some coordinates, with the given species removed.</summary>
    public Position At(double time, double[] coordinates, long removed, double isStiff, double stepSize)
    {
        double[] kept = [.. coordinates], units = [.. initial], metric = [.. Metric];
        for (var i = 0; i < kept.Length; i++)
        {
            if (Faces.Has(removed, i))
            {
                // At 0, a plain coordinate's perturbation is the invader, so it must be carried.
                (kept[i], units[i], metric[i]) = (0, 0, orbits.IsLogarithmic(i) || Faces.Has(Lost, i) ? 0 : 1);
            }
        }

        return new Position(Row, time, kept, units, metric, isStiff, stepSize);
    }

    private void Review()
    {
        var leg = Legs.Count > 0 ? Legs[^1] : null;
        (Lost, Fading) = (0, 0);
        for (var i = 0; i < Metric.Length; i++)
        {
            var level = Level(i, Coordinates[i]);
            var isZero = orbits.IsLogarithmic(i) ? initial[i] == 0 : IsSpecies[i] && Coordinates[i] == 0;
            if (isZero && (initial[i] == 0 || orbits.Options.ExtinctBelow is not null))
            {
                Lost |= 1L << i;
            }
            else if (leg is not null && IsSpecies[i])
            {
                var start = Level(i, leg.Start[i]);
                var previousLow = Legs.Count > 1 ? Legs[^2].Lowest[i] : start;
                var falling = level < start - FadingFall && leg.Lowest[i] < previousLow - FadingFall;
                Fading |= falling || (!orbits.IsLogarithmic(i) && level <= LowestLevel) ? 1L << i : 0;
            }

            peakLevel[i] = Math.Max(peakLevel[i], leg?.Highest[i] ?? level);
            Metric[i] = Faces.Has(Lost | Fading, i) ? 0
                : IsSpecies[i] && !orbits.IsLogarithmic(i) ? 1 / Coordinates[i]
                : 1 / LevelScale(i, leg?.Lowest[i] ?? level, leg?.Highest[i] ?? level);
        }
    }
}
