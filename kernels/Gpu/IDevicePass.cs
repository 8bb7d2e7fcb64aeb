namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// A <see cref="Passes.PassProgram"/> for one row: an emitted struct whose fields are the slots, except for its
/// <see cref="Compilation.ColdSlots"/>, which stay in the saved row.
/// </summary>
internal interface IDevicePass
{
    void Start(FixedValues values, SavedRow slots, DeviceRow inputs);

    void Load(FixedValues values, SavedRow slots);

    bool IsDone(FixedValues values, SavedRow slots);

    void Step(FixedValues values, SavedRow slots);

    void Save(FixedValues values, SavedRow slots);

    void Finish(FixedValues values, SavedRow slots, DeviceRow inputs, DeviceRow outputs);
}
