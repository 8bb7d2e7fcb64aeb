namespace SweepEngine.Studies.Plots;

/// <summary>
/// The parts of a picture that can be left out. Written in studies in lower case, with a hyphen between words.
/// </summary>
internal enum Layer
{
    Boundaries,
    Isoclines,
    AutoIsoclines,
    Mean,
    Minima,
    Maxima,
    Band,
    Others,
    Zones,
    Regimes,
    Unstable,
    Cycles,
    Labels,
    Legend,
    Notes,
}

/// <summary>How a picture is finished for print. Colours are 0xRRGGBB.</summary>
internal sealed record PictureStyle
{
    public static readonly PictureStyle Default = new();

    /// <summary>Of the whole picture, in millimetres.</summary>
    public double? Width { get; init; }

    /// <summary>Of the whole picture, in millimetres.</summary>
    public double? Height { get; init; }

    public double? Dpi { get; init; }

    /// <summary>Of ticks and legends, in points. Labels and titles are a little larger.</summary>
    public double? FontSize { get; init; }

    /// <summary>The extensions of the files to write, without their dots.</summary>
    public IReadOnlyList<string> Formats { get; init; } = ["png", "svg"];

    /// <summary>The first panel's letter with its brackets, such as "(a)".</summary>
    public string? FirstLetter { get; init; }

    public string? ColourMap { get; init; }

    /// <summary>For lines or classes in their order, or the stops of a colour bar.</summary>
    public IReadOnlyList<uint> Palette { get; init; } = [];

    /// <summary>By the name of what is coloured.</summary>
    public IReadOnlyDictionary<string, uint> Colours { get; init; } = new Dictionary<string, uint>();

    public IReadOnlyList<Layer> Hidden { get; init; } = [];

    /// <summary>The layers that the study asks to see.</summary>
    public IReadOnlyList<Layer> Chosen { get; init; } = [];
}
