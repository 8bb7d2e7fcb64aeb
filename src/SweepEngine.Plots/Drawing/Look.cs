using ScottPlot;
using SweepEngine.Studies.Plots;

namespace SweepEngine.Plots.Drawing;

/// <summary>
/// A picture's colours and layers as its <c>[[plot]]</c> sets them. It remembers what the picture asked about, so that
/// a setting which had no effect can be reported.
/// </summary>
internal sealed class Look(PictureStyle style)
{
    /// <summary>Two colours that are nearer than this in CIELAB could be taken for each other on a map.</summary>
    private const double Confusable = 10;

    private const int MostNamesListed = 20;

    private readonly HashSet<string> names = [];
    private readonly HashSet<Layer> layers = [];
    private bool tookPalette;
    private bool tookMap;

    public PictureStyle Style => style;

    /// <summary>Mid-grey, unless a colour that the study chose could be taken for it.</summary>
    public Color Undecided => Apart(Hue.Undecided, Hue.Tint(Hue.Failed, 0.35));

    /// <summary>Light grey, unless a colour that the study chose could be taken for it.</summary>
    public Color Blank => Apart(Hue.Blank, Hue.Tint(Hue.Yellow, 0.4));

    public bool Shows(Layer layer)
    {
        layers.Add(layer);
        return !style.Hidden.Contains(layer);
    }

    /// <summary>The colour that the study gives to the first of the names that it mentions.</summary>
    public Color? Named(params IEnumerable<string> known)
    {
        string[] asked = [.. known.Where(name => name != "")];
        names.UnionWith(asked);
        return Array.Find(asked, style.Colours.ContainsKey) is { } name ? Hue.Of(style.Colours[name]) : null;
    }

    /// <summary>The colour at a place in the study's list, if the list is that long.</summary>
    public Color? Listed(int place)
    {
        tookPalette = true;
        return place < style.Palette.Count ? Hue.Of(style.Palette[place]) : null;
    }

    /// <summary>The colour of one of a picture's lines, which the study may set by name or by place.</summary>
    public Color Series(int place, params IEnumerable<string> known) =>
        Named(known) ?? Listed(place) ?? Hue.Series[place];

    public ColourScale Bar(Scale scale)
    {
        tookMap = true;
        tookPalette = true;
        return new ColourScale(scale, style);
    }

    /// <summary>What to tell the user of settings that the finished picture never used.</summary>
    public IEnumerable<string> Unused()
    {
        foreach (var name in style.Colours.Keys.Except(names))
        {
            var choices = names.Order(StringComparer.Ordinal).Take(MostNamesListed).Select(known => $"'{known}'");
            yield return $"It has nothing called '{name}' to colour."
                + (names.Count > 0 ? $" It has {string.Join(", ", choices)}." : "");
        }

        foreach (var layer in style.Chosen.Except(layers))
        {
            yield return $"It has no layer '{PictureStyleReader.Layers[(int)layer]}'.";
        }

        if (style.ColourMap is not null && !tookMap)
        {
            yield return $"It has no colour bar for '{style.ColourMap}'. Give 'colours' as a list or a table.";
        }

        if (style.Palette.Count > 0 && !tookPalette)
        {
            yield return "It takes no list of colours. Give 'colours' as a table of names.";
        }
    }

    private Color Apart(Color usual, Color otherwise)
    {
        var taken = style.Colours.Values.Select(Hue.Of).Concat(ColourScale.Chosen(style) ?? []);
        return taken.Any(colour => Hue.Distance(colour, usual) < Confusable) ? otherwise : usual;
    }
}
