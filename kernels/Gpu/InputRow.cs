using ILGPU;

namespace SweepEngine.Kernels.Gpu;

/// <summary>One point's inputs, worked out on the device from its row number.</summary>
internal readonly struct InputRow(ArrayView<double> values, ArrayView<ColumnPattern> patterns, int row)
{
    public double Read(int column) => values[patterns[column].Locate(row)];
}
