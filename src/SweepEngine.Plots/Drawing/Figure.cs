namespace SweepEngine.Plots.Drawing;

/// <summary>A whole picture: a title, a grid of panels, and one legend for them all.</summary>
/// <param name="title">May be empty.</param>
/// <param name="columns">Panels in a row.</param>
/// <param name="aspect">A panel's height over its width.</param>
internal sealed class Figure(string title, int columns, float aspect)
{
    public string Title => title;

    public int Columns => columns;

    public float Aspect => aspect;

    /// <summary>Row by row.</summary>
    public List<Panel> Panels { get; } = [];

    public Key Key { get; } = new();

    /// <summary>Sentences under the title that say which part of the results is shown.</summary>
    public List<string> Notes { get; } = [];

    public void NoteIf(bool applies, string note)
    {
        if (applies)
        {
            Notes.Add(note);
        }
    }

    /// <summary>How many columns suit panels that have no rows and columns of their own.</summary>
    public static int ColumnsFor(int panels) => panels switch
    {
        <= 3 => Math.Max(1, panels),
        4 => 2,
        <= 9 => 3,
        _ => 4,
    };

    /// <summary>The usual width of each panel, in the units of a page.</summary>
    public static int PanelWidth(int columns) => columns switch
    {
        1 => 560,
        2 => 390,
        3 => 300,
        _ => 230,
    };
}
