using System.Security.Cryptography;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>Studies with closed-form answers, and ways to compare results folders.</summary>
internal static class Examples
{
    /// <summary>x = x0 exp(-k t), in ten parts of points and samples.</summary>
    public const string Decay = """
        analysis = "trajectory"
        equations = "x' = -k * x"
        [parameters]
        k = { from = 0, to = 2, count = 10001 }
        [initial]
        x = [1, 3]
        [time]
        end = 1
        samples = [0.5, 1]
        """;

    /// <summary>Twelve parts that take long enough to be interrupted between them.</summary>
    public const string Slow = """
        analysis = "trajectory"
        equations = "x' = -k * sin(x)"
        [parameters]
        k = { from = 0, to = 2, count = 98304 }
        [initial]
        x = 1
        [time]
        end = 1
        samples = [0.5, 1]
        [solver]
        method = "rk4"
        step = 0.002
        """;

    /// <summary>Every part of every table, by its path in the folder, as a digest of its bytes.</summary>
    public static SortedDictionary<string, string> Parts(string folder)
    {
        static string Digest(string path) => Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(path)));
        var parts = Directory.GetFiles(folder, "*.parquet", SearchOption.AllDirectories);
        return new(parts.ToDictionary(path => Path.GetRelativePath(folder, path), Digest));
    }

    public static int CountParts(string folder)
    {
        var points = Path.Combine(folder, "points");
        return Directory.Exists(points) ? Directory.GetFiles(points).Length : 0;
    }

    /// <summary>
    /// Asserts that a table has the same rows in the same order in two folders, however it is cut into parts.
    /// </summary>
    public static void AssertSameRows(string expected, string actual, string table = "points")
    {
        string Digest(string folder) =>
            Duck.Query($"select count(*) || md5(string_agg(r::varchar, '' order by n)) as digest from " +
                $"(select r, row_number() over () as n from {Duck.Table(folder, table)} r)")[0].Text("digest");
        Assert.Equal(Digest(expected), Digest(actual));
    }
}
