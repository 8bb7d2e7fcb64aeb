using SweepEngine.Kernels.Passes;

namespace SweepEngine.Tests.Kernels;

public class WorksheetTests
{
    [Theory]
    [InlineData(3, true)]
    [InlineData(5, true)]
    [InlineData(6, false)]
    public void AReusedSheetStartsEmpty(int rows, bool sharesMemory)
    {
        var field = new Field();
        var spent = new Worksheet(5, []);
        spent.Fill(field, 7);
        var column = spent[field];

        var sheet = spent.Reuse(rows, []);

        Assert.Equal(new double[rows], sheet[field][..rows]);
        Assert.Equal(sharesMemory, ReferenceEquals(column, sheet[field]));
    }
}
