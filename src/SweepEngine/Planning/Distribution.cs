namespace SweepEngine.Planning;

/// <summary>The values from which a parameter or a start is sampled.</summary>
internal abstract record Distribution(string Name, bool Logarithmic)
{
    /// <summary>No sample lies outside these.</summary>
    public abstract (double Min, double Max) Bounds { get; }

    /// <summary>Where most samples lie, for showing them.</summary>
    public virtual (double Min, double Max) UsualRange => Bounds;

    /// <summary>The value below which, or for a falling range above which, this share of the samples lies.</summary>
    public abstract double At(double share);
}
