namespace SweepEngine.Planning;

/// <summary>The values from which a parameter or a start is sampled.</summary>
internal sealed record SampledRange(string Name, double From, double To, bool Logarithmic)
{
    public (double Min, double Max) Bounds => (Math.Min(From, To), Math.Max(From, To));

    /// <summary>The value that lies this share of the way along, from 0 to 1.</summary>
    public double At(double share)
    {
        var value = Logarithmic ? From * Math.Pow(To / From, share) : From + (To - From) * share;
        return Math.Clamp(value, Bounds.Min, Bounds.Max);
    }
}
