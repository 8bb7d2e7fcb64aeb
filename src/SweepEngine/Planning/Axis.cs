namespace SweepEngine.Planning;

/// <summary>One dimension of a study's grid. It sets one or several parameters and starts.</summary>
internal abstract class Axis
{
    public abstract long Count { get; }

    /// <summary>The parameters and states that it sets.</summary>
    public abstract IReadOnlyList<string> Names { get; }

    /// <summary>The first of <see cref="Names"/>, or all, which get columns in the results.</summary>
    public virtual IReadOnlyList<string> Reported => Names;

    /// <summary>The words that go with each position into the results.</summary>
    public IReadOnlyList<TextColumn> Texts { get; init; } = [];

    /// <summary>
    /// False while reading it would mean opening a data file, which a stored study may no longer have.
    /// </summary>
    public virtual bool IsAtHand => true;

    /// <summary>
    /// The values of <c>Names[name]</c> at consecutive positions along the axis. Safe to call from any thread.
    /// </summary>
    public abstract void Read(int name, long first, Span<double> values);

    public abstract (double Min, double Max) Bounds(int name);
}
