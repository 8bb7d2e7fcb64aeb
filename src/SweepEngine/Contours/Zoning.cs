namespace SweepEngine.Contours;

/// <summary>Watches something that results show at each point, to find the edges of the grid across which it changes.</summary>
internal abstract class Zoning
{
    /// <summary>
    /// Gives each point a value, and a zone that changes wherever a curve may pass. The columns are the analysis's own,
    /// in its order, and only those in <see cref="Columns"/> need be there.
    /// </summary>
    public abstract void Read(double[][] columns, int start, Span<double> values, Span<int> zones);

    /// <summary>The positions among the analysis's columns of those that it reads.</summary>
    public abstract IEnumerable<int> Columns { get; }

    /// <summary>Whether an edge between different zones, with these values, is worth tracing.</summary>
    public virtual bool Matters(double atStart, double atEnd) => true;
}
