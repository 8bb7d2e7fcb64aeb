using static SweepEngine.Symbolic.SymMath;

namespace SweepEngine.Kernels.Sheets;

/// <summary>Treats the rows of a spread sheet that share an origin as a group.</summary>
internal static class Groups
{
    private static readonly Field Position = new(), Next = new(), Total = new(), Size = new();

    /// <summary>A group ends where the next begins. The last is followed by the first again.</summary>
    private static readonly LazyPass Measure = new(() =>
    {
        var pass = new SheetPassBuilder("group_size");
        pass.Write(Size, Select(pass.Is(Next), pass.Read(Next), pass.Read(Total)) - pass.Read(Position));
        return pass.Map();
    });

    /// <summary>The first of these rows in each group.</summary>
    public static RowSet Firsts(RowSet rows) => rows.WhereNew(Sheet.Origin);

    /// <summary>
    /// The same rows as <see cref="Firsts"/>, each of which gets the number of these rows in its group.
    /// </summary>
    public static RowSet Count(RowSet rows, Field size)
    {
        var firsts = Firsts(rows);
        if (firsts.Count == 0)
        {
            return firsts;
        }

        using (var dense = rows.Spread(1))
        {
            dense.Number(Position, new Numbering(Hold: 1));
            dense.All.Return([Position], [Position]);
        }

        using var heads = firsts.Spread(1, Position);
        heads.Number(Next, new Numbering(Period: heads.Count, Phase: 1), heads.ToRead([Position])[0]);
        heads.All.Fill(Total, rows.Count);
        Measure.Run(heads.All);
        heads.All.Return([Size], [size]);
        return firsts;
    }
}
