using SweepEngine.Dynamics;
using SweepEngine.Kernels.Passes;
using SweepEngine.Kernels.Sheets;
using SweepEngine.Studies;
using SweepEngine.Symbolic;

namespace SweepEngine.Analyses.Attractors;

/// <summary>Follows orbits in ever longer legs, and after each leg drops those whose attractor is certain.</summary>
internal sealed class AttractorSearch
{
    private readonly TrackFields fields;
    private readonly LegRunner legs;
    private readonly RestTest rest;
    private readonly CycleTest cycles;
    private readonly IrregularityTest irregularity;
    private readonly LazyPass? rhythm;
    private readonly LazyPass? doubt;
    private readonly LazyPass? opening;

    public AttractorSearch(StudyDefinition study)
    {
        RefuseTrend(study);
        Kernels = new AttractorKernels(study);
        fields = Kernels.Track;
        legs = new LegRunner(Kernels);
        (rest, cycles, irregularity) = (new RestTest(Kernels), new CycleTest(Kernels), new IrregularityTest(Kernels));
        Measurer = new Measurer(Kernels);
        doubt = Kernels.MayBeRough ? Kernels.Decision("doubt", Doubt) : null;
        opening = study.Model.Events is [] ? null : Kernels.WithModel("opening", (track, point) =>
        {
            track.Pass.Write(fields.Initial, Kernels.Orbits.EventsAtStart(point, track[fields.Initial]).Coordinates);
            return track.Pass.Map();
        });
        rhythm = !Kernels.Dynamics.DependsOnTime ? null : Kernels.WithModel("rhythm", (track, point) =>
            Kernels.Dynamics.ForcingAt(point)
                .Build(track.Pass, Kernels.Recurrence.Strobe, fields.NeverRepeats, fields.HasTrend));
    }

    public AttractorKernels Kernels { get; }

    public Measurer Measurer { get; }

    public IEnumerable<Pass> Passes => Kernels.Passes.Concat(cycles.Passes);

    /// <summary>Settles every row of a sheet that holds <see cref="TrackFields.Initial"/> and is not searched yet.</summary>
    public void Run(Sheet sheet)
    {
        Start(sheet.All);
        Follow(sheet.All);
        FollowDoubtedAgain(sheet);
    }

    /// <summary>Readies some rows that hold <see cref="TrackFields.Initial"/> for their first leg.</summary>
    public void Start(RowSet rows)
    {
        opening?.Run(rows);
        BeginLegs(rows);
    }

    /// <summary>Follows started rows until each is settled or doubted, and gives those that it leaves open.</summary>
    /// <param name="rows">The orbits.</param>
    /// <param name="afterLeg">May report the rows that are settled so far.</param>
    /// <param name="stopsAt">Given the number of open rows, says whether to leave them so.</param>
    public RowSet Follow(RowSet rows, Action? afterLeg = null, Func<int, bool>? stopsAt = null) =>
        rows.Iterate(open => FollowLeg(open, doubt, open.Sheet == rows.Sheet ? afterLeg : null), stopsAt);

    /// <summary>Settles the doubted rows, from their starts and at the full tolerance.</summary>
    public void FollowDoubtedAgain(Sheet sheet)
    {
        using var again = sheet.All.WhereIs(fields.Stage, Stage.Doubted).Spread(1, fields.Initial);
        if (again.Count == 0)
        {
            return;
        }

        BeginLegs(again.All);
        again.All.Iterate(open => FollowLeg(open, doubting: null, afterLeg: null));
        Field[] found = [fields.Stage, .. Measurer.Inputs];
        again.All.Return(found, found);
    }

    /// <summary>Searches and measures, and gives the attractors in a sheet with the same rows.</summary>
    public Sheet Reach(Sheet sheet)
    {
        Run(sheet);
        return Measurer.Run(sheet.All);
    }

    private static void RefuseTrend(StudyDefinition study)
    {
        var dynamics = ModelDynamics.Of(study);
        if (!dynamics.IsForced)
        {
            return;
        }

        var builder = new PassBuilder("trend");
        var pass = builder.Map([dynamics.ForcingAt(new PointInputs(builder, study)).HasTrend.ToNumber()]);
        double[] lastPoint = [.. study.Plan.Batch(study.Plan.Count - 1, 1).Columns.Select(column => column[0])];
        if (new Interpreter(pass.Inputs, pass.Outputs).Evaluate(lastPoint)[0] != 0)
        {
            throw study.ErrorAt(
                ["analysis"],
                "These equations change with t in a way that does not repeat, so they have no attractor. "
                + "Use t only inside sin, cos or mod, or choose analysis = \"trajectory\" with a [time] window.");
        }
    }

    private void BeginLegs(RowSet rows)
    {
        rhythm?.Run(rows);
        legs.Begin(rows);
    }

    /// <summary>Takes some rows through one leg and its tests, and gives those that are still open.</summary>
    private RowSet FollowLeg(RowSet open, LazyPass? doubting, Action? afterLeg)
    {
        legs.Advance(open, mayBeRough: doubting is not null);
        using var perturbed = open.WhereWithin(fields.Gait, Gait.Perturbed, Gait.Roaming);
        irregularity.Record(perturbed);
        rest.Run(open);
        using var moving = open.WhereIs(fields.Stage, Stage.Open);
        cycles.Run(moving);
        irregularity.Judge(perturbed);
        legs.Proceed(moving);
        doubting?.Run(open);
        afterLeg?.Invoke();
        return moving.WhereIs(fields.Stage, Stage.Open);
    }

    /// <summary>
    /// What attracts forgets the errors made on the way, and has been confirmed at the full tolerance. An orbit that ends
    /// on something neutral, or fails or runs out of time in a rough leg, is followed again from its start.
    /// </summary>
    private void Doubt(Track track)
    {
        var endedRoughly = track[fields.LegCount] <= Thresholds.Legs.Patient
            | (SinglePrecision.IsUsed(Kernels.Study) & track[Kernels.Result.Status] > PointStatus.Ok);
        var isUnconfirmed = track.Pass.Is(fields.IsNeutral) | (!Regime.IsKnown(track[Kernels.Result.Regime]) & endedRoughly);
        track.Pass.WriteWhen(!track.IsOpen & isUnconfirmed, fields.Stage, Stage.Doubted);
    }
}
