namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>
/// How a member of <see cref="Instructions"/> is written in each GPU language, with its operands as {0}, {1} and {2}.
/// </summary>
/// <param name="ptx">An instruction whose result is {r}. {bits} and {fraction} are widths within a number.</param>
/// <param name="openCL">
/// An expression. {float} and {uint} stand for the number's type and the integer of its width.
/// </param>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class InstructionAttribute(string ptx, string openCL) : Attribute
{
    public string Ptx => ptx;

    public string OpenCL => openCL;
}
