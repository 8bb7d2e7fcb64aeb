namespace SweepEngine.Benchmarks;

/// <summary>Prints a report as a Markdown table.</summary>
internal static class Table
{
    public static void Heading(params string[] names)
    {
        Row(names);
        Console.WriteLine($"|{string.Concat(names.Select(_ => "---|"))}");
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
