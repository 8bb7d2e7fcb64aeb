namespace SweepEngine.Continuation.Slices;

/// <summary>
/// Splits the Jacobian of a face's absent species into its irreducible blocks. One species <i>feeds</i> another if its
/// presence gives that one a rate, as patches do by migration and stages by maturing.
/// </summary>
internal static class InvaderGroups
{
    /// <summary>The sets of species that can only invade together, because each feeds all the others.</summary>
    public static List<int[]> Of(Face face)
    {
        var groups = new List<int[]>();
        var grouped = 0L;
        foreach (var state in face.Absent)
        {
            if (face.Slice.Model.IsPerCapita[state])
            {
                groups.Add([state]);
            }
            else if (!StateSet.Has(grouped, state))
            {
                var fed = FedBy(face, 1L << state);
                bool FeedsBack(int other) => StateSet.Has(FedBy(face, 1L << other), state);
                groups.Add(Array.FindAll(face.Absent, other => StateSet.Has(fed, other) && FeedsBack(other)));
                grouped |= StateSet.Of(groups[^1]);
            }
        }

        return groups;
    }

    /// <summary>Some invaders, and all that they bring with them, as the infectious bring the recovered.</summary>
    public static long FedBy(Face face, long invaders)
    {
        for (var before = 0L; before != invaders;)
        {
            before = invaders;
            foreach (var taker in face.Absent)
            {
                foreach (var giver in face.Absent)
                {
                    if (StateSet.Has(invaders, giver) && face.InvaderSlope(taker, giver) != 0)
                    {
                        invaders |= 1L << taker;
                    }
                }
            }
        }

        return invaders;
    }

    /// <summary>The Jacobian of some absent species' rates, by rows.</summary>
    public static double[] Jacobian(Face face, int[] group)
    {
        var matrix = new double[group.Length * group.Length];
        WriteJacobian(face, group, matrix);
        return matrix;
    }

    public static void WriteJacobian(Face face, int[] group, double[] matrix)
    {
        for (var i = 0; i < group.Length; i++)
        {
            for (var j = 0; j < group.Length; j++)
            {
                matrix[i * group.Length + j] = face.InvaderSlope(group[i], group[j]);
            }
        }
    }
}
