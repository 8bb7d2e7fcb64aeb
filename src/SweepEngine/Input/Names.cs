using System.Globalization;
using System.Text;

namespace SweepEngine.Input;

/// <summary>What may be the name of a state, parameter or expression.</summary>
internal static class Names
{
    private const string GreekInMathematicalOrder = "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΘΣΤΥΦΧΨΩ_αβγδεζηθικλμνξοπρςστυφχψωdϵϑϰϕϱϖ";

    /// <summary>A surrogate is half of a letter beyond the first 65,536, such as a mathematical italic.</summary>
    public static bool IsStart(char character) =>
        char.IsLetter(character) || char.IsSurrogate(character) || character == '_';

    public static bool IsPart(char character) => IsStart(character)
        || character is (>= '0' and <= '9') or (>= '₀' and <= '₉')
        || char.GetUnicodeCategory(character) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    public static bool IsValid(string name) =>
        name.Length is > 0 and <= Limits.NameLength && IsStart(name[0]) && name.All(IsPart);

    /// <summary>
    /// One spelling for letters that look alike: the micro sign is mu, and an equation editor's italic R is R.
    /// </summary>
    public static string Plain(string name) =>
        Ascii.IsValid(name) ? name : string.Concat(name.EnumerateRunes().Select(Plain));

    private static string Plain(Rune letter) => letter.Value switch
    {
        0xB5 => "μ", // the micro sign
        0x210E => "h", // Planck's constant, which serves as the italic h

        // Unicode's mathematical alphabets: several styles of 52 Latin letters, and then of 58 Greek ones.
        >= 0x1D400 and <= 0x1D6A3 and var code => Latin((code - 0x1D400) % 52),
        >= 0x1D6A8 and <= 0x1D7C9 and var code => GreekInMathematicalOrder[(code - 0x1D6A8) % 58].ToString(),
        _ => letter.ToString(),
    };

    private static string Latin(int index) => ((char)(index < 26 ? 'A' + index : 'a' + index - 26)).ToString();
}
