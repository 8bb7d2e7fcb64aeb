using SweepEngine.Plots.Reading;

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
    /// <param name="model">The model.</param>
    /// <param name="view">The view.</param>
    /// <param name="format">A picture's.</param>
    /// <param name="legend">The map's, whose colours the plot is to name.</param>
    public static StudyText WithPicture(OpenModel model, View view, string? format = null, Census? legend = null)
    {
        var text = Points(model, view);

        // A run has other words than the live map for several stable states, since it searches for their names.
        var colours = from outcome in legend is { HasRegimes: true } ? legend.Outcomes : []
                      where view.Show is null or "regime" && !outcome.IsUnsettled && !outcome.HasUnnamedAlternatives
                      select (outcome.Text, (object?)outcome.Colour.ToStringRGB());
        (string, object?)[] plot =
        [
            ("name", Picture), ("kind", "map"), ("x", view.X.Name), ("y", view.Y.Name), ("show", view.Show),
            ("hide", "auto-isoclines"), ("formats", format), ("dpi", format is null ? null : 300),
            ("colours", colours.Any() ? text.Table(colours) : null),
        ];
        text.Set("plot", new[] { text.Table(plot) });
        return text;
    }
}
