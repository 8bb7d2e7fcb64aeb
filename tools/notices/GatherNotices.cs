// MSBuild compiles this file by itself when it publishes, against .NET Standard 2.0.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Microsoft.Build.Framework;
using Microsoft.Build.Utilities;

/// <summary>Writes a file of notices for each library that is published, and fails if one has no licence.</summary>
public sealed class GatherNotices : Task
{
    private static readonly Regex Ours = new Regex(@"^(sweep|SweepEngine)(\.|$)");
    private static readonly Regex Binary = new Regex(@"\.(dll|exe|so|dylib)$");
    private static readonly Regex Licence = new Regex(@"^(licen[cs]e|copying)(\.txt|\.md)?$", RegexOptions.IgnoreCase);
    private static readonly Regex Notice = new Regex("licen[cs]e|copying|notice", RegexOptions.IgnoreCase);

    /// <summary>All that are published.</summary>
    public ITaskItem[] Files { get; set; }

    /// <summary>The Expression and Copyright of libraries that do not state their own.</summary>
    public ITaskItem[] Stated { get; set; }

    /// <summary>The folder of standard texts, each named by its SPDX identifier.</summary>
    public string Texts { get; set; }

    public string Folder { get; set; }

    [Output]
    public string[] Notices { get; set; }

    public override bool Execute()
    {
        var notices = new Dictionary<string, string>();
        foreach (var file in Files.Where(file => !Ours.IsMatch(file.GetMetadata("Filename"))))
        {
            var path = file.GetMetadata("FullPath");
            var name = Path.GetFileNameWithoutExtension(path);
            var package = file.GetMetadata("NuGetPackageId");
            if (package != "" && !notices.ContainsKey(package))
            {
                notices[package] = OfPackage(package, path);
            }
            else if (name == "apphost")
            {
                notices[name] = Standard(name, null, null);
            }
            else if (package == "" && Binary.IsMatch(path))
            {
                Log.LogError($"{path} is neither ours nor from a package, so its licence is not known.");
            }
        }

        Directory.CreateDirectory(Folder);
        Notices = notices.Select(notice => Write(notice.Key, notice.Value)).ToArray();
        return !Log.HasLoggedErrors;
    }

    private static string FindDescription(string folder) => folder == null
        ? null
        : Directory.GetFiles(folder, "*.nuspec").FirstOrDefault() ?? FindDescription(Path.GetDirectoryName(folder));

    private string Write(string library, string text)
    {
        var path = Path.GetFullPath(Path.Combine(Folder, library + ".LICENSE.txt"));
        File.WriteAllText(path, text);
        return path;
    }

    /// <summary>The package's own licence and notices, and the standard text if it has no licence file.</summary>
    private string OfPackage(string package, string someFile)
    {
        var description = FindDescription(Path.GetDirectoryName(someFile));
        if (description == null)
        {
            return Standard(package, null, null);
        }

        var metadata = XDocument.Load(description).Root.Elements().First();
        XElement Entry(string key) => metadata.Element(metadata.Name.Namespace + key);
        var root = Path.GetDirectoryName(description);
        var files = Directory.GetFiles(root, "*", SearchOption.AllDirectories)
            .Where(file => Notice.IsMatch(Path.GetFileName(file)) && !Binary.IsMatch(file))
            .OrderBy(file => file, StringComparer.Ordinal)
            .ToList();

        // A licence in a subfolder may be that of something which the package includes.
        var hasLicence = Directory.GetFiles(root).Any(file => Licence.IsMatch(Path.GetFileName(file)));
        var expression = Entry("license")?.Attribute("type")?.Value == "expression" ? Entry("license").Value : null;
        var sections = new List<string> { $"{package} {Entry("version").Value}" };
        if (!hasLicence)
        {
            sections.Add(Standard(package, expression, (Entry("copyright") ?? Entry("authors"))?.Value));
        }

        sections.AddRange(files.Select(file => $"---- {file.Substring(root.Length + 1)}\n\n{File.ReadAllText(file)}"));
        return string.Join("\n\n", sections);
    }

    /// <summary>The copyright line and the standard text. Of licences joined by OR, one is enough.</summary>
    private string Standard(string library, string expression, string copyright)
    {
        var stated = Stated.FirstOrDefault(one => one.ItemSpec == library);
        expression = expression ?? stated?.GetMetadata("Expression") ?? "none";
        copyright = stated?.GetMetadata("Copyright") ?? copyright;
        var text = Regex.Split(expression, " OR ")
            .Select(name => Path.Combine(Texts, name + ".txt"))
            .FirstOrDefault(File.Exists);
        if (text == null || string.IsNullOrWhiteSpace(copyright))
        {
            Log.LogError($"{library} has no licence notice (its expression: {expression}). "
                + $"Add that licence's text to {Texts}, or a StatedLicence to Notices.targets there.");
            return "";
        }

        var line = copyright.StartsWith("Copyright") ? copyright : "Copyright " + copyright;
        return $"Licence: {expression}\n\n{line}\n\n{File.ReadAllText(text)}";
    }
}
