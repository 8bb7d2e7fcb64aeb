namespace SweepEngine.Runs;

/// <summary>What one process computed, and with what.</summary>
/// <param name="Points">How many points.</param>
/// <param name="Backend">The back end that computed the most.</param>
/// <param name="Device">The hardware, with each one's share if there were several.</param>
/// <param name="Checks">What the processor found of the devices' results.</param>
internal sealed record Effort(long Points, string Backend, string Device, string[] Checks)
{
    public static Effort Of(Participant[] participants)
    {
        var points = 0L;
        var useful = new List<Participant>();
        foreach (var one in participants)
        {
            points += one.Computed;
            if (one.Computed > 0)
            {
                useful.Insert(useful.FindLastIndex(other => other.Computed >= one.Computed) + 1, one);
            }
        }

        string Share(Participant one) =>
            FormattableString.Invariant($"{one.Backend.Description}: {100.0 * one.Computed / points:0.#}%");
        var most = (useful.Count > 0 ? useful[0] : participants[0]).Backend;
        var device = useful.Count < 2 ? most.Description : string.Join("; ", useful.Select(Share));
        return new Effort(points, most.Name, device, [.. useful.Select(one => one.Check?.Report).OfType<string>()]);
    }
}
