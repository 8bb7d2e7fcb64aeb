using System.Globalization;
using System.Text.RegularExpressions;
using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Plots;

/// <summary>Reads the keys of a <c>[[plot]]</c> that every kind of picture takes to finish it for print.</summary>
internal sealed partial class PictureStyleReader(Section plot, Problems problems)
{
    public static readonly string[] Keys =
        ["width", "height", "dpi", "font_size", "formats", "panel_letters", "colours", "layers", "hide"];

    public static readonly string[] Formats = ["png", "svg", "pdf"];

    public static readonly string[] ColourMaps =
        ["viridis", "magma", "inferno", "plasma", "blues", "greys", "blue-red"];

    /// <summary>In the order of <see cref="Layer"/>.</summary>
    public static readonly string[] Layers =
    [
        "boundaries", "isoclines", "auto-isoclines", "mean", "minima", "maxima", "band", "others", "zones", "regimes",
        "unstable", "cycles", "labels", "legend", "notes",
    ];

    private const int MostColours = 64;

    /// <summary>These explain the others, so they stay unless they are hidden by name.</summary>
    private static readonly Layer[] Explanations = [Layer.Labels, Layer.Legend, Layer.Notes];

    public PictureStyle Read()
    {
        var chosen = ReadLayers("layers");
        var unchosen = chosen is null ? [] : Enum.GetValues<Layer>().Except(WithParts(chosen)).Except(Explanations);
        var formats = Words("formats", Formats);
        if (formats is [])
        {
            plot.Error("formats", "'formats' must name at least one of png, svg and pdf.");
        }

        return WithColours(new PictureStyle
        {
            Width = Within("width", 20, 1000, "millimetres"),
            Height = Within("height", 20, 1000, "millimetres"),
            Dpi = Within("dpi", 50, 2400, "dots an inch"),
            FontSize = Within("font_size", 4, 48, "points"),
            Formats = formats ?? PictureStyle.Default.Formats,
            FirstLetter = FirstLetter(),
            Hidden = [.. unchosen.Union(WithParts(ReadLayers("hide") ?? []))],
            Chosen = chosen ?? [],
        });
    }

    /// <summary>To name the isoclines is to name those that are chosen automatically as well.</summary>
    private static Layer[] WithParts(Layer[] layers) =>
        layers.Contains(Layer.Isoclines) ? [.. layers, Layer.AutoIsoclines] : layers;

    [GeneratedRegex(@"^(\([a-zA-Z]\)|[a-zA-Z][).]?)\z")]
    private static partial Regex Letter();

    [GeneratedRegex(@"^#([0-9a-fA-F]{3}){1,2}\z")]
    private static partial Regex Hexadecimal();

    private double? Within(string key, int least, int most, string unit)
    {
        var number = plot.Number(key);
        if (number < least || number > most)
        {
            plot.Error(key, $"'{key}' is in {unit}, and must be from {least} to {most}.");
        }

        return number;
    }

    private Layer[]? ReadLayers(string key) =>
        Words(key, Layers)?.Select(word => (Layer)Array.IndexOf(Layers, word)).ToArray();

    private string[]? Words(string key, string[] known) => plot[key]?.AsItems()
        .Select(item => item.AsName(key, $"one of {string.Join(", ", known)}", known, problems))
        .OfType<string>()
        .Distinct()
        .ToArray();

    private string? FirstLetter()
    {
        switch (plot["panel_letters"])
        {
            case null or TomlFlag { Value: false }:
                return null;
            case TomlFlag:
                return "(a)";
            case TomlText text when Letter().IsMatch(text.Value):
                return text.Value;
            default:
                plot.Error("panel_letters",
                    "'panel_letters' must be true, or the first panel's letter, as in \"A\" or \"(c)\".");
                return null;
        }
    }

    private PictureStyle WithColours(PictureStyle style)
    {
        switch (plot["colours"])
        {
            case null:
                return style;
            case TomlText text when ColourMaps.Contains(text.Value):
                return style with { ColourMap = text.Value };
            case TomlTable { Entries.Count: <= MostColours } table:
                var byName = table.Entries.ToDictionary(entry => entry.Key, entry => Colour(entry.Value));
                return style with { Colours = byName };
            case TomlText or TomlList { Items.Count: > 0 and <= MostColours }:
                return style with { Palette = [.. plot["colours"]!.AsItems().Select(Colour)] };
            default:
                plot.Error("colours",
                    $"'colours' must be a colour map, or a list or a table of 1 to {MostColours} colours.");
                return style;
        }
    }

    private uint Colour(TomlValue value)
    {
        if (value.AsText("colours", problems) is not { } text)
        {
            return 0;
        }

        if (Hexadecimal().IsMatch(text))
        {
            var digits = text.Length == 4 ? string.Concat(text[1..].Select(digit => $"{digit}{digit}")) : text[1..];
            return uint.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
        }

        var named = System.Drawing.Color.FromName(text.Replace("grey", "gray", StringComparison.OrdinalIgnoreCase));
        if (named is not { IsKnownColor: true, IsSystemColor: false, A: 255 })
        {
            problems.Add(value.Place,
                $"'{text}' is not a colour. Write one as \"#1b9e77\" or by its name on the web, as "
                + $"\"darkred\". The colour maps are {string.Join(", ", ColourMaps)}.");
        }

        return (uint)named.ToArgb() & 0xffffff;
    }
}
