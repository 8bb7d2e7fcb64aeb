using SweepEngine;

var model = Study.Parse(""""
    analysis = "equilibrium"
    equations = """
    eaten = a * R / (1 + a * h * R)
    dR/dt = r * R * (1 - R / K) - eaten * C
    dC/dt = (e * eaten - m) * C
    """
    parameters = { r = 0.5, a = 5, h = 3, e = 0.5, m = 0.1, K = 0.1 }
    initial = { R = 0.05, C = 0.1 }
    """", name: "enrichment");
var study = model.With("m", 0.05).WithRange("K", from: 0.05, to: 0.3, count: 251);

// In memory, a batch of columns at a time.
foreach (var batch in study.Compute())
{
    if (Array.IndexOf(batch.Texts("regime"), "unstable") is >= 0 and var row)
    {
        Console.WriteLine($"Cycles begin at K = {batch.Numbers("K").Span[row]:F3}");
        break;
    }
}

// Into a folder, with progress and a time limit. A folder also gets the exact boundaries.
using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(5));
var progress = new Progress<RunProgress>(now => Console.Error.WriteLine($"{now.Stage}: {now.Done} of {now.Total}"));
var summary = study.Run("out/enrichment", new RunOptions { Progress = progress }, limit.Token);

foreach (var batch in RunResults.Open(summary.Folder).Read("contours", "kind", "K"))
{
    foreach (var (kind, k) in batch.Texts("kind").Zip(batch.Numbers("K").ToArray()))
    {
        Console.WriteLine($"{kind} at K = {k:F6}");
    }
}
