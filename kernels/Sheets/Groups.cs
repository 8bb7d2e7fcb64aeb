using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Sheets;

/// <summary>Treats the rows of a spread sheet that share an origin as a group.</summary>
internal static class Groups
{
    private static readonly Field Owner = new(), Before = new(), After = new(), Position = new(), Neighbour = new();
    private static readonly Field IsFirst = new(), IsLast = new(), LastPosition = new(), Size = new();

    private static readonly LazyPass FindEnds = new(() =>
    {
        var pass = new SheetPassBuilder("group_ends");
        pass.Write(IsFirst, Equal(pass.Read(Position), 0) | !Equal(pass.Read(Before), pass.Read(Owner)));
        pass.Write(IsLast, Equal(pass.Read(Neighbour), 0) | !Equal(pass.Read(After), pass.Read(Owner)));
        return pass.Map();
    });

    private static readonly LazyPass Count = new(() =>
    {
        var pass = new SheetPassBuilder("group_size");
        pass.Write(Size, pass.Read(LastPosition) - pass.Read(Position) + 1);
        return pass.Map();
    });

    /// <summary>The first of these rows in each group.</summary>
    /// <param name="rows">Rows of a spread sheet.</param>
    /// <param name="size">If given, it gets the number of rows in each first row's group.</param>
    public static RowSet Firsts(RowSet rows, Field? size = null)
    {
        if (rows.Count == 0)
        {
            return rows;
        }

        using var dense = rows.Spread(1);
        dense.All.Gather(rows.Sheet, Sheet.Origin, [Sheet.Origin], [Owner]);
        dense.Number(Position, new Numbering(Hold: 1));
        dense.Number(Before, new Numbering(Period: rows.Count, Phase: rows.Count - 1), dense.ToRead([Owner])[0]);
        dense.Number(Neighbour, new Numbering(Period: rows.Count, Phase: 1));
        dense.All.Gather(dense, Neighbour, [Owner], [After]);
        FindEnds.Run(dense.All);
        if (size is not null)
        {
            var firsts = dense.All.Where(IsFirst);
            dense.All.Where(IsLast).Scatter(rows.Sheet.Parent!, Owner, [Position], [LastPosition]);
            firsts.Gather(rows.Sheet.Parent!, Owner, [LastPosition], [LastPosition]);
            Count.Run(firsts);
            firsts.Return([Size], [size]);
        }

        dense.All.Return([IsFirst], [IsFirst]);
        return rows.Where(IsFirst);
    }
}
