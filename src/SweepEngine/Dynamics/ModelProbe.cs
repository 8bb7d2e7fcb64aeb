using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>
/// Asks what a study's equations can do over its whole grid: by bounds for proof, and by seeded samples for evidence.
/// </summary>
internal sealed class ModelProbe(StudyDefinition study)
{
    /// <summary>Fifty for each spread of sizes, and still far quicker than building one pass.</summary>
    private const int Samples = 400;

    /// <summary>Samples take turns to spread their states over 1 to so many powers of ten on each side of 1.</summary>
    private const int MostDecades = 8;

    /// <summary>Half of the samples take their time from the study's span or, if it has none, from this.</summary>
    private const double UsualSpan = 1000;

    private readonly (double Min, double Max)[] parameterBounds =
        Array.ConvertAll(study.Model.Parameters, p => study.Plan.Bounds(p.Name!));

    /// <summary>Bounds on every variable: species are not negative, and parameters keep to the plan.</summary>
    public Dictionary<Sym, Interval> Bounds(bool[] isSpecies)
    {
        var bounds = new Dictionary<Sym, Interval> { [study.Model.Time] = Interval.NotNegative };
        for (var i = 0; i < isSpecies.Length; i++)
        {
            bounds[study.Model.States[i]] = isSpecies[i] ? Interval.NotNegative : Interval.Any;
        }

        for (var i = 0; i < parameterBounds.Length; i++)
        {
            bounds[study.Model.Parameters[i]] = new Interval(parameterBounds[i].Min, parameterBounds[i].Max);
        }

        return bounds;
    }

    /// <summary>The states, the parameters and time, which is the order of a sample's values.</summary>
    public Sym[] Variables => [.. study.Model.States, .. study.Model.Parameters, study.Model.Time];

    /// <summary>
    /// States of every size, alone and together, with parameters at and between the ends of their ranges.
    /// </summary>
    public IEnumerable<double[]> Sample(bool[] isSpecies)
    {
        var random = new Random(1);
        for (var sample = 0; sample < Samples; sample++)
        {
            var decades = 1 + sample % MostDecades;
            double Size() => Math.Pow(10, decades * (2 * random.NextDouble() - 1));
            var values = new double[isSpecies.Length + parameterBounds.Length + 1];
            for (var i = 0; i < isSpecies.Length; i++)
            {
                values[i] = isSpecies[i] || random.Next(2) == 0 ? Size() : -Size();
            }

            for (var i = 0; i < parameterBounds.Length; i++)
            {
                var (min, max) = parameterBounds[i];

                // A quarter of the values fall on each end, where a term is often switched off.
                var share = Math.Clamp(2 * random.NextDouble() - 0.5, 0, 1);
                values[isSpecies.Length + i] = min + (max - min) * share;
            }

            values[^1] = sample % 2 == 0 ? Size() : random.NextDouble() * (study.Time.End ?? UsualSpan);
            yield return values;
        }
    }

    /// <summary>The samples whose states are all between 0.1 and 10 in size.</summary>
    public IEnumerable<double[]> ModerateSample(bool[] isSpecies) =>
        Sample(isSpecies).Where((_, number) => number % MostDecades == 0);
}
