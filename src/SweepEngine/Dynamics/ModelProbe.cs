using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Dynamics;

/// <summary>
/// Asks what a study's equations can do over its whole grid: by bounds for proof, and by seeded samples for evidence.
/// </summary>
internal sealed class ModelProbe(StudyDefinition study)
{
    private const int Samples = 400;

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

    /// <summary>States of every size, alone and together, with parameters at and between the ends of their ranges.</summary>
    public IEnumerable<double[]> Sample(bool[] isSpecies)
    {
        var random = new Random(1);
        for (var sample = 0; sample < Samples; sample++)
        {
            var decades = 1 + sample % 8;
            double Size() => Math.Pow(10, decades * (2 * random.NextDouble() - 1));
            var values = new double[isSpecies.Length + parameterBounds.Length + 1];
            for (var i = 0; i < isSpecies.Length; i++)
            {
                values[i] = isSpecies[i] || random.Next(2) == 0 ? Size() : -Size();
            }

            for (var i = 0; i < parameterBounds.Length; i++)
            {
                var (min, max) = parameterBounds[i];
                values[isSpecies.Length + i] = min + (max - min) * Math.Clamp(2 * random.NextDouble() - 0.5, 0, 1);
            }

            values[^1] = sample % 2 == 0 ? Size() : random.NextDouble() * (study.Time.End ?? 1000);
            yield return values;
        }
    }
}
