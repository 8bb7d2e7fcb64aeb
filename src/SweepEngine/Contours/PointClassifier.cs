namespace SweepEngine.Contours;

/// <summary>Sorts points into zones by their results. A curve passes between neighbours of different zones.</summary>
internal abstract class PointClassifier
{
    /// <summary>The positions among the analysis's columns of those that it reads.</summary>
    public abstract IEnumerable<int> Columns { get; }

    /// <summary>Gives each of some points a value and a zone.</summary>
    /// <param name="columns">The analysis's own, in its order. Only <see cref="Columns"/> need be there.</param>
    /// <param name="start">The row of the first point.</param>
    /// <param name="values">Gets the values.</param>
    /// <param name="zones">Gets the zones.</param>
    public abstract void Classify(double[][] columns, int start, Span<double> values, Span<int> zones);

    /// <summary>For an edge between different zones, given the values at its ends.</summary>
    public virtual bool IsWorthTracing(double atStart, double atEnd) => true;
}
