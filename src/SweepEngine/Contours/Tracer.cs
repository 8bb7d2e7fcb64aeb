namespace SweepEngine.Contours;

/// <summary>Places vertices on the edges across which its zones change.</summary>
internal abstract class Tracer : Zoning
{
    public abstract List<Vertex> Trace(IReadOnlyList<Crossing> crossings);
}
