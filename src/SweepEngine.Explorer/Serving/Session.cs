using System.Text.Json;
using SweepEngine.Explorer.Maps;
using SweepEngine.Explorer.Models;
using SweepEngine.Explorer.Points;
using SweepEngine.Kernels.Backends;
using SweepEngine.Runs;

namespace SweepEngine.Explorer.Serving;

/// <summary>A model as the page needs it, or else its mistakes.</summary>
internal sealed record ModelAnswer(int Revision, ModelDescription? Model, Mistake[] Mistakes);

internal sealed record ModelDescription(
    string Name,
    string Equations,
    IReadOnlyList<Knob> Knobs,
    string[] States,
    string[] Analyses,
    IReadOnlyList<string> Cases,
    string? Case,
    double End,
    IReadOnlyList<string> Notes);

/// <summary>A cell of the map, counted from the bottom left.</summary>
internal sealed record CellRequest(View View, int X, int Y);

internal sealed record FigureRequest(View View, string Format);

/// <summary>Answers the page's requests, and knows nothing of HTTP.</summary>
internal sealed class Session
{
    private const int ModelsKept = 4;

    private readonly StudyFile file;
    private readonly LiveMap map;
    private readonly List<(string Key, OpenModel Model)> models = [];
    private readonly LatestWork editing = new(RequestLimits.PointTime);
    private readonly LatestWork mapping = new(RequestLimits.MapTime);
    private readonly LatestWork detailing = new(RequestLimits.PointTime);
    private readonly LatestWork saving = new(RequestLimits.MapTime);

    /// <exception cref="InputException">The study has nothing to make a map of.</exception>
    public Session(StudyFile file, IBackend backend)
    {
        this.file = file;
        map = new LiveMap(backend);
        ModelOf(new ModelEdit());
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
        bool Work(CancellationToken stop)
        {
            map.Draw(Checked(view), view, (update, cells) => tell(update, cells, stop), stop);
            return true;
        }

        return mapping.Run(Work, cancellation);
    }

    public object?[][] Read(CellRequest cell) =>
        Kept(KeyOf(cell.View.Model)) is null ? [] : map.Read(Checked(cell.View), cell.View, cell.X, cell.Y);

    public Task<PointAnswer> Detail(PointRequest request, CancellationToken cancellation) =>
        detailing.Run(stop => new PointDetails(Checked(request.View), request, stop).Answer(), cancellation);

    public Task<string> StudyOf(View view, CancellationToken cancellation) =>
        editing.Run(_ => ViewStudy.WithPicture(Checked(view), view).ToString(), cancellation);

    public Task<byte[]> Figure(FigureRequest request, CancellationToken cancellation) => saving.Run(
        stop =>
        {
            var study = ViewStudy.WithPicture(Checked(request.View), request.View, request.Format).Read();
            using var run = new ScratchRun(new RunShape(study), stop);
            return run.Picture();
        },
        cancellation);

    /// <summary>Ends when all work has, and with it every scratch folder.</summary>
    public Task Idle() => Task.WhenAll(mapping.Idle(), detailing.Idle(), saving.Idle());

    private ModelAnswer Describe(ModelEdit edit)
    {
        var revision = file.Current.Number;
        try
        {
            var model = ModelOf(edit);
            string[] states = model.IsDynamic ? [.. model.Study.Model.States.Select(state => state.Name!)] : [];
            var description = new ModelDescription(
                model.Name, model.Study.Equations, model.Knobs, states, model.Analyses,
                model.Cases, model.Case, model.End, model.Notes);
            return new ModelAnswer(revision, description, []);
        }
        catch (InputException report)
        {
            return new ModelAnswer(revision, null, Mistake.In(report, edit.Equations));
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
