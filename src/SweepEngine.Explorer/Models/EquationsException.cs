namespace SweepEngine.Explorer.Models;

/// <summary>The page's equations have mistakes, each at a line of its editor.</summary>
internal sealed class EquationsException(Mistake[] mistakes)
    : Exception(string.Join('\n', mistakes.Select(mistake => mistake.Text)))
{
    public Mistake[] Mistakes => mistakes;
}
