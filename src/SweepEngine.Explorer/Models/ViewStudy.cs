namespace SweepEngine.Explorer.Models;

/// <summary>
/// The study file of a view. The live map is made from it too, which is why <c>sweep run</c> reproduces that.
/// </summary>
internal static class ViewStudy
{
    public const string Picture = "map";

    public static StudyText Points(OpenModel model, View view)
    {
        var text = model.At(view, view.Analysis);
        model.Sweep(text, view.X);
        model.Sweep(text, view.Y);
        return text;
    }

    /// <summary>With a plot of what the view shows, in the usual formats or in the one that is given.</summary>
    public static StudyText WithPicture(OpenModel model, View view, string? format = null)
    {
        var text = Points(model, view);
        (string, object?)[] plot =
        [
            ("name", Picture), ("kind", "map"), ("x", view.X.Name), ("y", view.Y.Name), ("show", view.Show),
            ("hide", "auto-isoclines"), ("formats", format), ("dpi", format is null ? null : 300),
        ];
        text.Set("plot", new[] { text.Table(plot) });
        return text;
    }
}
