using SweepEngine.Equations.Indexing;
using SweepEngine.Input;
using SweepEngine.Input.Data;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading.Arrays;

/// <summary>Reads a vector or a matrix from a CSV file into the lists that the study could have held instead.</summary>
internal sealed class ArrayFile(string name, TomlText path, FamilySurvey survey)
{
    public TomlList Read()
    {
        var required = survey.RequiredSizes(name);
        if (required is { Length: > 2 })
        {
            throw path.Place.Error(
                $"'{name}' has {required.Length} subscripts, and a file holds at most 2. Give nested lists.");
        }

        var expectedColumns = required is [_, var width] ? width : 1;
        var grid = new CsvGrid(TextFile.Locate(path.Value, path.Place), path.Place, expectedColumns);
        var isVector = required is null ? grid.Rows == 1 || grid.Columns == 1 : required.Length == 1;
        return isVector ? Vector(grid) : Matrix(grid);
    }

    /// <summary>
    /// Letters and digits alone, so that "Daphnia magna" matches the Daphnia.magna of R's make.names.
    /// </summary>
    private static string Normalised(string text) =>
        string.Concat(Names.Plain(text).Where(char.IsLetterOrDigit)).ToUpperInvariant();

    /// <summary>Whether names only count, as the V1, V2 of R and the 0, 1 of pandas do.</summary>
    private static bool AreSerialNumbers(string[] names)
    {
        var endInDigits = names.All(name => char.IsAsciiDigit(name.TrimEnd(']', ',', '.').LastOrDefault()));
        var stems = names.Select(name => Normalised(name).TrimEnd("0123456789".ToCharArray())).Distinct().ToList();
        return endInDigits && stems is ["" or "V" or "X"];
    }

    private static bool IsNamed(string[]? names) => names is not null && !AreSerialNumbers(names);

    /// <summary>
    /// The position among the names of each label that is wanted. Null unless each has one of its own.
    /// </summary>
    private static int[]? Matching(string[] names, IReadOnlyList<string> wanted)
    {
        var similar = names.Index().ToLookup(one => Normalised(one.Item), one => one.Index);
        int PositionOf(string label) => Array.IndexOf(names, label) is >= 0 and var exact
            ? exact
            : similar[Normalised(label)].FirstOrDefault(-1);
        int[] order = [.. wanted.Select(PositionOf)];
        return order.Contains(-1) || order.Distinct().Count() < order.Length ? null : order;
    }

    private TomlList Vector(CsvGrid grid)
    {
        var own = Array.FindIndex(grid.ColumnNames ?? [], heading => Names.Plain(heading) == name);
        if (own >= 0 || grid.Columns == 1)
        {
            return List(Order(grid.RowNames, Shape(grid.Rows)[0], "row"), row => Number(grid[row, Math.Max(own, 0)]));
        }

        if (grid.Rows == 1)
        {
            return List(Order(grid.ColumnNames, Shape(grid.Columns)[0], "column"), column => Number(grid[0, column]));
        }

        throw path.Place.Error(
            $"'{name}' is a vector, but '{path.Value}' has {grid.Rows} rows of {grid.Columns} numbers. "
            + $"Give it one row or one column, or a column headed '{name}'."
            + (grid.Columns == 2 ? " One column with decimal commas needs a heading." : ""));
    }

    private TomlList Matrix(CsvGrid grid)
    {
        var shape = Shape(grid.Rows, grid.Columns);
        var rows = Order(grid.RowNames, shape[0], "row");
        var columns = Order(grid.ColumnNames, shape[1], "column");
        var isSquare = shape[0] == shape[1];
        if (isSquare && shape[0].IsNamed)
        {
            // With names on one side only, the other side of a square matrix is in the same order.
            (rows, columns) = (IsNamed(grid.RowNames) ? rows : columns, IsNamed(grid.ColumnNames) ? columns : rows);
        }
        else if (isSquare && grid is { RowNames: { } down, ColumnNames: { } across })
        {
            // The index has only numbers, but the file's own names still say which column goes with which row.
            columns = Matching(across, down) ?? columns;
        }

        return List(rows, row => List(columns, column => Number(grid[row, column])));
    }

    /// <summary>What each subscript runs over. Throws unless the file has those sizes.</summary>
    private IndexSet[] Shape(params int[] sizes)
    {
        var family = survey.FamilyOf(name, sizes);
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

    /// <summary>
    /// Where the file has each element: by name if both it and the index have names, and otherwise in turn.
    /// </summary>
    private int[] Order(string[]? names, IndexSet set, string side)
    {
        if (names is not null && set.IsNamed && Matching(names, set.Labels) is { } order)
        {
            return order;
        }

        if (set.IsNamed && IsNamed(names))
        {
            throw path.Place.Error(
                $"The {side}s of '{path.Value}' are called {Spelling.List(names!)}, but the index runs over {set}. "
                + "Make the two agree. Their order does not matter.");
        }

        return [.. Enumerable.Range(0, set.Count)];
    }

    private TomlNumber Number(double value) => new(value, path.Place);

    private TomlList List(int[] order, Func<int, TomlValue> item) => new([.. order.Select(item)], path.Place);
}
