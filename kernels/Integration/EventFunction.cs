using SweepEngine.Symbolic;

namespace SweepEngine.Kernels.Integration;

/// <summary>A function whose root ends a step: a switch, the test of an event, or a threshold of extinction.</summary>
internal delegate EventValue EventFunction(Sym time, Sym[] coordinates);

/// <summary>The value of an <see cref="EventFunction"/>.</summary>
/// <param name="Clearance">Not negative where the step starts, and negative beyond the root.</param>
/// <param name="Band">A step that passes the root should end with a clearance between minus this and 0.</param>
internal sealed record EventValue(Sym Clearance, Sym Band)
{
    /// <summary>The clearance as measured from the middle of the band, which is where the search aims.</summary>
    public Sym FromMiddle => Clearance + 0.5 * Band;

    public Cond IsBeyondBand => Clearance < -Band;

    /// <summary>Transforms both expressions in one call, so that they share their common parts.</summary>
    public EventValue Map(Func<Sym[], Sym[]> transform)
    {
        var values = transform([Clearance, Band]);
        return new EventValue(values[0], values[1]);
    }
}
