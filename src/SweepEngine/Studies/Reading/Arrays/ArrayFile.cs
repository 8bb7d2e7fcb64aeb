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
            throw path.Place.Error($"'{name}' has {required.Length} subscripts, and a file holds at most 2. Give nested lists.");
        }

        var grid = new CsvGrid(TextFile.Locate(path.Value, path.Place), path.Place, required is [_, var wide] ? wide : 1);
        return required is [_] || (required is null && (grid.Rows == 1 || grid.Columns == 1)) ? Vector(grid) : Matrix(grid);
    }

    /// <summary>As R's make.names and a person might each spell a species.</summary>
    private static string Key(string text) => string.Concat(Names.Plain(text).Where(char.IsLetterOrDigit)).ToUpperInvariant();

    /// <summary>Names that only count, such as the V1, V2 of R and the 0, 1 of pandas.</summary>
    private static bool OnlyCount(string[] names) =>
        names.All(name => name.Length > 0 && char.IsAsciiDigit(name.TrimEnd(']', ',', '.').LastOrDefault()))
        && names.Select(name => Key(name).TrimEnd("0123456789".ToCharArray())).Distinct().ToList() is ["" or "V" or "X"];

    private TomlList Vector(CsvGrid grid)
    {
        var own = Array.FindIndex(grid.ColumnNames ?? [], heading => Names.Plain(heading) == name);
        if (own >= 0 || grid.Columns == 1)
        {
            return List(Order(grid.RowNames, Shape(grid.Rows)[0], "row"), row => Number(grid[row, Math.Max(own, 0)]));
        }

        return grid.Rows == 1
            ? List(Order(grid.ColumnNames, Shape(grid.Columns)[0], "column"), column => Number(grid[0, column]))
            : throw path.Place.Error($"'{name}' is a vector, but '{path.Value}' has {grid.Rows} rows of {grid.Columns} numbers. "
                + $"Give it one row or one column, or a column headed '{name}'."
                + (grid.Columns == 2 ? " One column with decimal commas needs a heading." : ""));
    }

    private TomlList Matrix(CsvGrid grid)
    {
        var shape = Shape(grid.Rows, grid.Columns);
        var (rows, columns) = (Order(grid.RowNames, shape[0], "row"), Order(grid.ColumnNames, shape[1], "column"));
        if (shape[0] == shape[1] && shape[0].IsNamed)
        {
            // With names on one side only, the other side of a square matrix is in the same order.
            (rows, columns) = (IsNamed(grid.RowNames) ? rows : columns, IsNamed(grid.ColumnNames) ? columns : rows);
        }
        else if (shape[0] == shape[1] && grid is { RowNames: { } down, ColumnNames: { } across }
            && Matching(across, down) is { } likeRows)
        {
            columns = likeRows;
        }

        return List(rows, row => List(columns, column => Number(grid[row, column])));
    }

    private static bool IsNamed(string[]? names) => names is not null && !OnlyCount(names);

    private static int[]? Matching(string[] names, IReadOnlyList<string> wanted)
    {
        var positions = names.Index().ToLookup(one => Key(one.Item), one => one.Index);
        int[] order = [.. wanted.Select(label => Array.IndexOf(names, label) is >= 0 and var exact ? exact
            : positions[Key(label)].DefaultIfEmpty(-1).First())];
        return order.Contains(-1) || order.Distinct().Count() < order.Length ? null : order;
    }

    private IndexSet[] Shape(params int[] sizes)
    {
        var family = survey.FamilyOf(name, sizes);
        return family.Shape.Select(set => set.Count).SequenceEqual(sizes) ? family.Shape : throw path.Place.Error(
            $"{family.General} needs {family.Size} numbers, but '{path.Value}' has {string.Join(" by ", sizes)}."
            + (sizes.Zip(family.Shape).All(size => size.First - size.Second.Count is 0 or 1)
                ? " If its first row or column only numbers the others, remove that, or leave the corner cell empty."
                : ""));
    }

    /// <summary>Where the file has each element: by name if both it and the index have names, and otherwise in turn.</summary>
    private int[] Order(string[]? names, IndexSet set, string side)
    {
        if (names is not null && set.IsNamed && Matching(names, set.Labels) is { } order)
        {
            return order;
        }

        return !set.IsNamed || !IsNamed(names) ? [.. Enumerable.Range(0, set.Count)] : throw path.Place.Error(
            $"The {side}s of '{path.Value}' are called {Spelling.List(names!)}, but the index runs over {set}. "
            + "Make the two agree. Their order does not matter.");
    }

    private TomlNumber Number(double value) => new(value, path.Place);

    private TomlList List(int[] order, Func<int, TomlValue> item) => new([.. order.Select(item)], path.Place);
}
