namespace SweepEngine.Dynamics;

/// <summary>How a model moves its states on.</summary>
internal enum ModelKind
{
    /// <summary>Ordinary differential equations.</summary>
    Flow,

    /// <summary>Difference equations. Time counts generations, and a rate is the change in one of them.</summary>
    Map,
}
