namespace SweepEngine.Kernels.Gpu;

/// <summary>
/// A <see cref="Passes.PassProgram"/> for one point: an emitted struct whose fields are the slots,
/// but for its <see cref="Compilation.ColdSlots"/>, which stay in the saved row.
/// </summary>
internal interface IDevicePass
{
    void Start(SavedRow slots, DeviceRow inputs);

    void Load(SavedRow slots);

    bool IsDone();

    void Step(SavedRow slots);

    void Save(SavedRow slots);

    void Finish(SavedRow slots, DeviceRow inputs, DeviceRow outputs);
}
