namespace SweepEngine.Analyses.Attractors;

/// <summary>A return to a leg's first point. The distance is relative, or in logarithms.</summary>
/// <param name="Distance">How near it came.</param>
/// <param name="Elapsed">After how long.</param>
/// <param name="Crossing">Which crossing of the section it was, from 1; 0 for none.</param>
internal readonly record struct Return(double Distance, double Elapsed, int Crossing);

/// <summary>One stretch of an orbit, between two looks at it.</summary>
internal sealed class Leg
{
    public required double StartTime { get; init; }

    public required double EndTime { get; init; }

    public double Duration => EndTime - StartTime;

    /// <summary>The coordinates it began at.</summary>
    public required double[] Start { get; init; }

    /// <summary>Each state's lowest level: a species' logarithm, or another state's value.</summary>
    public required double[] Lowest { get; init; }

    public required double[] Highest { get; init; }

    /// <summary>The size of the region it covered, in the terms of a return's distance.</summary>
    public required double Extent { get; init; }

    public required double Crossings { get; init; }

    /// <summary>The first return that came near.</summary>
    public required Return First { get; init; }

    public required Return Best { get; init; }

    /// <summary>The logarithm of the factor by which a perturbation grew, or NaN if none was carried.</summary>
    public double LogGrowth { get; set; } = double.NaN;
}
