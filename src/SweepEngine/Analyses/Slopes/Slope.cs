using SweepEngine.Studies;

namespace SweepEngine.Analyses.Slopes;

/// <summary>The derivative of a result along a parameter.</summary>
/// <param name="Of">The state or expression.</param>
/// <param name="Along">The parameter.</param>
/// <param name="Column">The name of its column.</param>
internal sealed record Slope(string Of, string Along, string Column)
{
    public static Slope For(SlopeRequest request) => new(request.Variable, request.Along, request.SlopeColumn);

    /// <summary>
    /// The slopes whose product is positive where there is a hydra effect: the density's, and the mortality's. A
    /// parameter's slope along itself is 1, and is left out.
    /// </summary>
    public static Slope[] For(HydraRequest request)
    {
        Slope Of(string variable) => new(variable, request.Along, $"{variable}_wrt_{request.Along}");
        return request.Mortality == request.Along
            ? [Of(request.Species)]
            : [Of(request.Species), Of(request.Mortality)];
    }
}
