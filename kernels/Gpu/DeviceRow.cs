using ILGPU;

namespace SweepEngine.Kernels.Gpu;

/// <summary>One row of a table that is stored column by column, so that neighbouring threads touch neighbouring memory.</summary>
internal readonly struct DeviceRow(ArrayView<double> table, int rowCount, int row)
{
    public double Read(int column) => table[column * rowCount + row];

    public void Write(int column, double value) => table[column * rowCount + row] = value;
}
