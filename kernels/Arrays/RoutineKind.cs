namespace SweepEngine.Kernels.Arrays;

internal enum RoutineKind
{
    MatrixProduct,
    DenseLu,
    DenseSolve,
    SparseLu,
    SparseSolve,
    Eigenvalues,
}
