namespace SweepEngine.Kernels.Gpu;

/// <summary>A <see cref="Passes.PassProgram"/> for one point: an emitted struct whose fields are the slots.</summary>
internal interface IDevicePass
{
    void Start(DeviceRow inputs);

    void Load(SavedRow slots);

    bool IsDone();

    void Step();

    void Save(SavedRow slots);

    void Finish(DeviceRow inputs, DeviceRow outputs);
}
