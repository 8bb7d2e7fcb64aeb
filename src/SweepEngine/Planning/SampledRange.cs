namespace SweepEngine.Planning;

/// <summary>Values that are spread evenly between two ends, or whose logarithms are.</summary>
internal sealed record SampledRange(string Name, double From, double To, bool Logarithmic)
    : Distribution(Name, Logarithmic)
{
    public override (double Min, double Max) Bounds => (Math.Min(From, To), Math.Max(From, To));

    public override double At(double share)
    {
        var value = Logarithmic ? From * Math.Pow(To / From, share) : From + (To - From) * share;
        return Math.Clamp(value, Bounds.Min, Bounds.Max);
    }
}
