using System.Text.Json;
using SweepEngine.Explorer.Maps;
using SweepEngine.Explorer.Models;
using SweepEngine.Explorer.Points;
using SweepEngine.Kernels.Backends;
using SweepEngine.Runs;

namespace SweepEngine.Explorer.Serving;

/// <summary>A model as the page needs it, or else its mistakes.</summary>
/// <param name="Revision">Of the file.</param>
/// <param name="Model">Null if there are mistakes.</param>
/// <param name="Mistakes">What is wrong.</param>
/// <param name="FileEquations">The file's own.</param>
/// <param name="InFile">See <see cref="FileValues"/>.</param>
internal sealed record ModelAnswer(
    int Revision, ModelDescription? Model, Mistake[] Mistakes, string FileEquations, Dictionary<string, string> InFile);

internal sealed record ModelDescription(
    string Name,
    string Equations,
    IReadOnlyList<Knob> Knobs,
    string[] States,
    string[] Analyses,
    IReadOnlyList<string> Cases,
    string? Case,
    double End,
    IReadOnlyList<string> Notes,
    int Events,
    string[] Unused);

/// <summary>A search among the columns of a view's map.</summary>
internal sealed record ColumnsRequest(View View, string Find);

/// <summary>A figure of a view, with one point for every so many of the view's in each direction.</summary>
internal sealed record FigureRequest(View View, string Format, int Stride = 1);

/// <summary>Answers the page's requests, and knows nothing of HTTP.</summary>
internal sealed class Session
{
    private const int ModelsKept = 4;

    private readonly StudyFile file;
    private readonly KeptWork work;
    private readonly RegimeColours colours;
    private readonly LiveMap map;
    private readonly List<(string Key, OpenModel Model)> models = [];
    private readonly LatestWork editing = new(RequestLimits.PointTime);
    private readonly LatestWork detailing = new(RequestLimits.PointTime);
    private readonly LatestWork saving = new(RequestLimits.PointTime);
    private readonly LatestWork drawing = new(RequestLimits.MapTime);

    /// <summary>A map keeps its own time, so that it can stop with its picture in place.</summary>
    private readonly LatestWork mapping = new(Timeout.InfiniteTimeSpan);

    /// <exception cref="InputException">The study has nothing to make a map of.</exception>
    public Session(StudyFile file, IBackend backend, KeptWork work, TimeSpan mapTime)
    {
        this.file = file;
        this.work = work;
        colours = new RegimeColours(work);
        map = new LiveMap(backend, colours, mapTime);
        ModelOf(new ModelEdit());
    }

    /// <summary>What the page last asked to have kept. Only the page reads it.</summary>
    public string? Work
    {
        get => work.Read("page");
        set => work.Write("page", value ?? "");
    }

    public object Revision()
    {
        var revision = file.Refresh();
        return new { revision.Number, revision.Mistakes };
    }

    public Task<ModelAnswer> Describe(ModelEdit edit, CancellationToken cancellation) =>
        editing.Run(_ => Describe(edit), cancellation);

    public Task Draw(View view, Action<MapUpdate, ushort[], CancellationToken> tell, CancellationToken cancellation)
    {
        bool Paint(CancellationToken stop)
        {
            map.Draw(Checked(view), view, (update, cells) => tell(update, cells, stop), stop);
            return true;
        }

        return mapping.Run(Paint, cancellation);
    }

    public object?[][] Read(CellRequest cell) =>
        Kept(KeyOf(cell.View.Model)) is null ? [] : map.Read(Checked(cell.View), cell);

    public ColumnChoice[] Columns(ColumnsRequest search) => map.Columns(Checked(search.View), search.View, search.Find);

    public Task<PointAnswer> Detail(PointRequest request, CancellationToken cancellation) => detailing.Run(
        stop => new PointDetails(Checked(request.View), request, map, colours, stop).Answer(), cancellation);

    public Task<string> StudyOf(View view, CancellationToken cancellation) => saving.Run(
        _ =>
        {
            var model = Checked(view);
            return ViewStudy.WithPicture(model, map.AsShown(model, view), legend: map.LegendOf(model, view)).ToString();
        },
        cancellation);

    public Task<byte[]> Figure(FigureRequest request, CancellationToken cancellation) => drawing.Run(
        stop =>
        {
            var model = Checked(request.View);
            var legend = map.LegendOf(model, request.View);
            var study = ViewStudy.WithPicture(model, request.View.Coarsened(request.Stride), request.Format).Read();
            using var run = new ScratchRun(new RunShape(study), stop);
            return run.Picture(run.Source(legend));
        },
        cancellation);

    /// <summary>Ends when all work has, and with it every scratch folder.</summary>
    public Task Idle() => Task.WhenAll(mapping.Idle(), detailing.Idle(), drawing.Idle());

    private ModelAnswer Describe(ModelEdit edit)
    {
        var (revision, study, _) = file.Current;
        ModelAnswer Answer(ModelDescription? model, Mistake[] mistakes) => new(
            revision, model, mistakes, study.Equations, FileValues.Fingerprints(study, (edit.Added ?? []).Keys));
        try
        {
            var model = ModelOf(edit);
            string[] states = model.IsDynamic ? [.. model.Study.Model.States.Select(state => state.Name!)] : [];
            var description = new ModelDescription(
                model.Name, model.Study.Equations, model.Knobs, states, model.Analyses,
                model.Cases, model.Case, model.End, model.Notes, model.Events, model.Unused);
            return Answer(description, []);
        }
        catch (EquationsException wrong)
        {
            return Answer(null, wrong.Mistakes);
        }
        catch (InputException report)
        {
            return Answer(null, Mistake.In(report, edit.Equations));
        }
    }

    private OpenModel Checked(View view)
    {
        var model = ModelOf(view.Model);
        view.Check(model);
        return model;
    }

    private string KeyOf(ModelEdit edit) => $"{file.Current.Number} {JsonSerializer.Serialize(edit)}";

    private OpenModel? Kept(string key)
    {
        lock (models)
        {
            return models.Find(kept => kept.Key == key).Model;
        }
    }

    private OpenModel ModelOf(ModelEdit edit)
    {
        var key = KeyOf(edit);
        var model = Kept(key) ?? new OpenModel(file.Current.Study, edit);
        lock (models)
        {
            models.RemoveAll(kept => kept.Key == key);
            models.Add((key, model));
            models.RemoveRange(0, Math.Max(0, models.Count - ModelsKept));
        }

        return model;
    }
}
