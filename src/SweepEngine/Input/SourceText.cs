using System.Text;

namespace SweepEngine.Input;

/// <summary>Text that a user wrote, kept so that a message can point into it.</summary>
/// <param name="name">How messages refer to it, usually its path.</param>
/// <param name="text">With any line endings.</param>
/// <param name="folder">Where the paths in it start from.</param>
internal sealed class SourceText(string name, string text, string folder = "")
{
    public string Name => name;

    /// <summary>With every line ended by a line feed alone, and no half of a character.</summary>
    public string Text { get; } = Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text))
        .TrimStart('\uFEFF').Replace("\r\n", "\n").Replace('\r', '\n');

    public string Folder => folder;

    /// <summary>False for an option on the command line, which has no line numbers to give.</summary>
    public bool HasLines { get; init; } = true;

    /// <summary>True for a file in a legacy code page, which does not say which one.</summary>
    public bool EncodingIsGuessed { get; init; }

    public Place At(int offset, int length = 1) => new(this, Math.Clamp(offset, 0, Text.Length), length);

    /// <summary>The text as a whole, for a mistake that has no line, such as a missing key.</summary>
    public Place Whole => new(this, 0, 0);
}
