using ScottPlot;
using SweepEngine.Analyses.Equilibria;
using SweepEngine.Continuation.Cycles;
using SweepEngine.Continuation.Slices;
using SweepEngine.Planning;

namespace SweepEngine.Plots.Kinds.Diagrams;

/// <summary>The model itself at one point of a study, for the parts of a phase portrait that no table holds.</summary>
internal sealed class PhasePlane(Slice slice, List<FoundEquilibrium> equilibria)
{
    private const int SamplesInStep = 6;

    public ModelFunctions Model => slice.Model;

    /// <summary>With forcing there are none.</summary>
    public IEnumerable<FoundEquilibrium> Equilibria => slice.IsForced ? [] : equilibria;

    public bool IsForced => slice.IsForced;

    public double[] Start => [.. Enumerable.Range(0, Model.Size).Select(i => slice.Starts[i])];

    /// <exception cref="InputException">The equilibria of this model cannot be searched for.</exception>
    public static PhasePlane[] At(Reading.Source source, IEnumerable<long> points)
    {
        var search = new EquilibriumSearch(source.Study, keepsInvadable: true);
        var model = new ModelFunctions(source.Study, search.Kernels.Dynamics, ranges: 0);
        double[][] places = [.. points.Select(source.ColumnsAt)];
        var found = source.Search(search, PointBatch.Of(places));
        return [.. places.Select((place, i) => new PhasePlane(new Slice(model, place, [], new Effort(default)), found[i]))];
    }

    /// <summary>A state's rate, or its per-capita rate if it has one.</summary>
    public double Growth(double[] state, int of) => slice.Slopes.Run(state)[of];

    public double Rate(double[] state, int of) => Growth(state, of) * (Model.IsPerCapita[of] ? state[of] : 1);

    /// <summary>The states and observed expressions.</summary>
    public double[] Report(double[] state) => slice.Report(state);

    /// <summary>What is reported along the orbit from a state, for so many steps or generations.</summary>
    public IEnumerable<double[]> OrbitFrom(double[] start, int steps)
    {
        yield return Report(start);
        for (var (state, step) = (start, 0); Model.IsMap && step < steps; step++)
        {
            var now = state;
            yield return Report(state = [.. now.Select((value, i) => value + Rate(now, i))]);
        }

        var orbit = new Orbit(slice, start, tolerance: 1e-6);
        if (!Model.IsMap && orbit.Field.Size > 0 && (orbit.Advance(1e12, steps) || orbit.Time > 0))
        {
            var ((mesh, nodes), coordinates) = (orbit.Remembered, new double[orbit.Field.Size]);
            for (var sample = 0; sample < mesh.Count * SamplesInStep; sample++)
            {
                var (interval, place) = (sample / SamplesInStep, (sample % SamplesInStep + 1.0) / SamplesInStep);
                mesh.Within(nodes, interval, place, coordinates);
                yield return orbit.Field.Report(coordinates, orbit.Time * mesh.Phase(interval, place));
            }
        }
    }

    public static Coordinates Project(double[] reported, (int Across, int Up) axes) =>
        new(reported[axes.Across], reported[axes.Up]);
}
