namespace SweepEngine.Runs;

/// <summary>What one process computed, and with what.</summary>
/// <param name="Points">How many points.</param>
/// <param name="Backend">The back end that computed the most.</param>
/// <param name="Device">The hardware, with each one's share if there were several.</param>
/// <param name="Checks">What the processor found of the devices' results.</param>
internal sealed record Effort(long Points, string Backend, string Device, string[] Checks)
{
    public static Effort Of(Team[] teams)
    {
        var (points, useful) = (0L, new List<Team>());
        foreach (var team in teams)
        {
            points += team.Computed;
            if (team.Computed > 0)
            {
                useful.Insert(useful.FindLastIndex(other => other.Computed >= team.Computed) + 1, team);
            }
        }

        var most = (useful.Count > 0 ? useful[0] : teams[0]).Backend;
        var device = useful.Count < 2 ? most.Description : string.Join("; ", useful.Select(
            team => FormattableString.Invariant($"{team.Backend.Description}: {100.0 * team.Computed / points:0.#}%")));
        return new Effort(points, most.Name, device, [.. useful.Select(team => team.Check?.Report).OfType<string>()]);
    }
}
