using SweepEngine.Equations.Indexing;
using SweepEngine.Input;
using SweepEngine.Input.Data;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>Reads a vector or a matrix from a CSV file, with its elements in the order of the indices.</summary>
internal sealed class ArrayFile(string name, TomlText path, FamilySurvey survey, ElementNames elements)
{
    /// <summary>The array as an earlier file has shaped it, if one has.</summary>
    public Family? Known { get; init; }

    /// <param name="arrays">The names of all the study's arrays, which may share the file.</param>
    /// <param name="problems">Where warnings go.</param>
    public ArrayNumbers Read(IReadOnlyList<string> arrays, Problems problems)
    {
        var required = Known?.Shape.Select(set => (int?)set.Count).ToArray() ?? survey.RequiredSizes(name);
        if (required is { Length: > 2 })
        {
            throw path.Place.Error(
                $"'{name}' has {required.Length} subscripts, and a file holds at most 2. Give nested lists.");
        }

        var expectedColumns = required is [_, var width] ? width : 1;
        var grid = new CsvGrid(TextFile.Locate(path.Value, path.Place), path.Place, expectedColumns);
        var isVector = required is null ? grid.Rows == 1 || grid.Columns == 1 : required.Length == 1;
        if (isVector && grid is { RowNames: [], Columns: > 1, Rows: > 1, ColumnNames: [var first, ..] }
            && !arrays.Contains(Names.Plain(first)) && grid.StartsWithUnsortedWholeNumbers)
        {
            problems.Warn(path.Place,
                $"The rows of '{path.Value}' are taken in turn, though its column '{first}' seems to number them in "
                + "another order. If it does, sort the rows by it. If not, move it from the first place.");
        }

        return isVector ? Vector(grid) : Matrix(grid);
    }

    private ArrayNumbers Vector(CsvGrid grid)
    {
        var own = Array.FindIndex(grid.ColumnNames ?? [], heading => Names.Plain(heading) == name);
        if (own >= 0 || grid.Columns == 1)
        {
            return List(Order(Rows(grid), Shape(grid.Rows)[0]), row => grid[row, Math.Max(own, 0)]);
        }

        if (grid.Rows == 1)
        {
            return List(Order(Columns(grid), Shape(grid.Columns)[0]), column => grid[0, column]);
        }

        throw path.Place.Error(
            $"'{name}' is a vector, but '{path.Value}' has {grid.Rows} rows of {grid.Columns} numbers. "
            + $"Give it one row or one column, or a column headed '{name}'."
            + (grid.Columns == 2 ? " One column with decimal commas needs a heading." : ""));
    }

    private ArrayNumbers Matrix(CsvGrid grid)
    {
        var shape = Shape(grid.Rows, grid.Columns);
        var rowsByName = elements.Order(Rows(grid), shape[0]);
        var columnsByName = elements.Order(Columns(grid), shape[1]);

        // With names on one side only, the other side of a square matrix is in the same order.
        int[] Unnamed(FileSide side, IndexSet set, int[]? otherSide)
        {
            var counted = elements.Counted(side, set);
            var follows = otherSide is not null && elements.AreAlike(shape[0], shape[1]);
            return follows ? Array.ConvertAll(otherSide!, position => counted[position]) : counted;
        }

        var rows = rowsByName ?? Unnamed(Rows(grid), shape[0], columnsByName);
        var columns = columnsByName ?? Unnamed(Columns(grid), shape[1], rowsByName);
        var values = new double[rows.Length * columns.Length];
        for (var at = 0; at < values.Length; at++)
        {
            values[at] = grid[rows[at / columns.Length], columns[at % columns.Length]];
        }

        return new ArrayNumbers([rows.Length, columns.Length], values);
    }

    /// <summary>What each subscript runs over. Throws unless the file has those sizes.</summary>
    private IndexSet[] Shape(params int[] sizes)
    {
        var family = Known ?? survey.FamilyOf(name, sizes);
        if (family.Shape.Select(set => set.Count).SequenceEqual(sizes))
        {
            return family.Shape;
        }

        var isOneTooLarge = sizes.Zip(family.Shape).All(size => size.First - size.Second.Count is 0 or 1);
        var hint = isOneTooLarge
            ? " If its first row or column only numbers the others, remove that, or leave the corner cell empty."
            : "";
        var found = string.Join(" by ", sizes);
        throw path.Place.Error($"{family.General} needs {family.Size} numbers, but '{path.Value}' has {found}.{hint}");
    }

    private FileSide Rows(CsvGrid grid) => new(path, "rows", grid.RowNames);

    private FileSide Columns(CsvGrid grid) => new(path, "columns", grid.ColumnNames is { } names ? [names] : []);

    /// <summary>Where the file has each element.</summary>
    private int[] Order(FileSide side, IndexSet set) => elements.Order(side, set) ?? elements.Counted(side, set);

    private static ArrayNumbers List(int[] order, Converter<int, double> item) =>
        new([order.Length], Array.ConvertAll(order, item));
}
