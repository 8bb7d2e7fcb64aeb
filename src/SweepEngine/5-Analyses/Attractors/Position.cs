namespace SweepEngine.Analyses.Attractors;

/// <summary>A place on an orbit from which to integrate apart from the rest of its batch.</summary>
/// <param name="Row">The orbit's row in its batch.</param>
/// <param name="Time">When it is there.</param>
/// <param name="Coordinates">As in <see cref="Kernels.Integration.OrbitFields"/>.</param>
/// <param name="Units">Likewise.</param>
/// <param name="Metric">Each coordinate's weight in distances.</param>
internal sealed record Position(int Row, double Time, double[] Coordinates, double[] Units, double[] Metric)
{
    public bool IsStiff { get; init; }

    /// <summary>0 lets the pass choose.</summary>
    public double StepSize { get; init; }
}

/// <summary>A stretch of an orbit that is to be integrated.</summary>
internal sealed record Stretch(Position Start, double Duration);
