using SweepEngine.Kernels.Sheets;

namespace SweepEngine.Kernels.Integration;

/// <summary>
/// Advances each orbit in single precision for as long as that can follow it, and in double precision from there on.
/// </summary>
/// <param name="inSingle">Null leaves every orbit to double precision, at no cost.</param>
/// <param name="inDouble">The same observers on the same columns.</param>
/// <param name="orbit">Where orbits are kept.</param>
internal sealed class MixedIntegrator(Integrator? inSingle, Integrator inDouble, OrbitFields orbit)
{
    /// <summary>What <see cref="OrbitFields.NeedsDouble"/> is set to where single precision has failed.</summary>
    public const double AfterFailure = 1;

    /// <summary>What a caller sets it to for reasons of its own.</summary>
    public const double ByChoice = 2;

    /// <summary>Advances the rows until each arrives, is paused, or fails in double precision.</summary>
    public void Run(RowSet rows)
    {
        if (inSingle is null)
        {
            inDouble.Run(rows);
            return;
        }

        using var singleRows = rows.WhereNot(orbit.NeedsDouble);
        inSingle.Run(singleRows);

        // A step that has shrunk to nothing in a failure would fail again, so the first step is chosen anew.
        using var failed = singleRows.WhereWithin(orbit.StopReason, StopReason.StepLimit, double.MaxValue);
        failed.Fill(orbit.NeedsDouble, AfterFailure);
        failed.Fill(orbit.StepSize, 0);

        using var doubleRows = rows.Where(orbit.NeedsDouble);
        inDouble.Run(doubleRows);
    }
}
