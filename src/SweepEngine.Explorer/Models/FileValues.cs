using System.Security.Cryptography;
using System.Text;
using SweepEngine.Input.Toml;
using SweepEngine.Studies;

namespace SweepEngine.Explorer.Models;

/// <summary>Lets a page see that the file has changed what it says of a name to which the page gave a value.</summary>
internal static class FileValues
{
    /// <summary>For each name, a text that changes when the file's entry for it, or for its array, does.</summary>
    public static Dictionary<string, string> Fingerprints(StudyDefinition file, ICollection<string> names)
    {
        if (names.Count == 0)
        {
            return [];
        }

        var text = new StudyText(file.ResolvedText);
        var cases = text["cases"].Entries.Select(entry => entry.Value).OfType<TomlTable>();
        TomlTable[] tables = [text["parameters"], text["initial"], .. cases];
        string Of(string name)
        {
            var ofArrays = ModelNames.Stems(name).Append(name).Select(text["arrays"].Named);
            var ofFamily = ModelNames.Stems(name).Where(file.Families.ContainsKey).Append(name)
                .SelectMany(key => tables.Select(table => table.Named(key)));
            var written = TomlWriter.Document(ofArrays.Concat(ofFamily).OfType<TomlEntry>());
            return Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(written)), 0, 8);
        }

        return names.ToDictionary(name => name, Of);
    }
}
