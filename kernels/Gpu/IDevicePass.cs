namespace SweepEngine.Kernels.Gpu;

/// <summary>A <see cref="Passes.PassProgram"/> for one point: an emitted struct whose fields are the slots.</summary>
internal interface IDevicePass
{
    void Start(InputRow inputs);

    void Load(DeviceRow slots);

    bool IsDone();

    void Step();

    void Save(DeviceRow slots);

    void Finish(InputRow inputs, DeviceRow outputs);
}
