namespace SweepEngine.Contours;

/// <summary>Places a vertex on each edge across which its zones change.</summary>
internal abstract class ContourTracer : PointClassifier
{
    /// <summary>For the run's summary, once all is traced: what its curves lack.</summary>
    public virtual IEnumerable<string> Notes => [];

    /// <summary>At most one vertex for each edge and family.</summary>
    public abstract List<Vertex> Trace(IReadOnlyList<CrossedEdge> crossings);
}
