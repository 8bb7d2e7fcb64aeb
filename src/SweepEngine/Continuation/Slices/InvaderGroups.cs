namespace SweepEngine.Continuation.Slices;

/// <summary>Sorts the absent species of a face by who feeds whom. Sets of states have a bit for each.</summary>
internal static class InvaderGroups
{
    /// <summary>The sets that can only invade together, since each member feeds the others, as patches do by migration.</summary>
    public static List<int[]> Of(Face face)
    {
        var (groups, placed) = (new List<int[]>(), 0L);
        foreach (var state in face.Absent)
        {
            if (face.Slice.Model.IsPerCapita[state])
            {
                groups.Add([state]);
            }
            else if (!Face.Has(placed, state))
            {
                var fed = Fed(face, 1L << state);
                groups.Add(Array.FindAll(face.Absent, other => Face.Has(fed, other) && Face.Has(Fed(face, 1L << other), state)));
                placed |= Bits(groups[^1]);
            }
        }

        return groups;
    }

    /// <summary>Some invaders, and all that they bring with them, as the infectious bring the recovered.</summary>
    public static long Fed(Face face, long invaders)
    {
        for (var before = 0L; before != invaders;)
        {
            before = invaders;
            foreach (var taker in face.Absent)
            {
                foreach (var giver in face.Absent)
                {
                    invaders |= Face.Has(invaders, giver) && face.Feeding(taker, giver) != 0 ? 1L << taker : 0;
                }
            }
        }

        return invaders;
    }

    /// <summary>The Jacobian of some absent species' rates, by rows.</summary>
    public static double[] Jacobian(Face face, int[] group)
    {
        var matrix = new double[group.Length * group.Length];
        for (var i = 0; i < matrix.Length; i++)
        {
            matrix[i] = face.Feeding(group[i / group.Length], group[i % group.Length]);
        }

        return matrix;
    }

    public static long Bits(int[] group)
    {
        var bits = 0L;
        foreach (var state in group)
        {
            bits |= 1L << state;
        }

        return bits;
    }
}
