using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Passes;
using SweepEngine.Symbolic;
using SweepEngine.Symbolic.Emission;

namespace SweepEngine.Kernels.Gpu.Compilation;

/// <summary>A pass emitted as an <see cref="IDevicePass"/>, which every ILGPU back end then compiles.</summary>
internal sealed class DevicePass
{
    /// <summary>The name under which emitted code may see this assembly's internals.</summary>
    private const string AssemblyName = "SweepEngine.DevicePasses";

    private static readonly ConditionalWeakTable<Pass, Lazy<DevicePass>> Emitted = [];

    private readonly Type number;
    private readonly TypeBuilder type;
    private readonly Dictionary<Sym, FieldBuilder> fields;
    private readonly Sym[] slots;
    private readonly Sym[] inputs;

    private DevicePass(Pass pass)
    {
        var program = new PassProgram(pass, Target.Portable);
        (slots, inputs, number) = (program.Slots, pass.Inputs, pass.Precision.Number);
        type = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName(AssemblyName), AssemblyBuilderAccess.Run)
            .DefineDynamicModule(AssemblyName)
            .DefineType("Pass", TypeAttributes.Public | TypeAttributes.Sealed | TypeAttributes.SequentialLayout,
                typeof(ValueType));
        type.AddInterfaceImplementation(typeof(IDevicePass));
        var cold = ColdSlots.Of(program);
        fields = slots.Index().Where(slot => !cold.Contains(slot.Item))
            .ToDictionary(slot => slot.Item, slot => type.DefineField($"slot{slot.Index}", number, FieldAttributes.Public));

        Sym[] hot = [.. fields.Keys];
        Define(nameof(IDevicePass.Start), program.Start, (il, slot, push) => ToSlot(il, slots[slot], push));
        Define(nameof(IDevicePass.Load), hot, (il, slot, push) => ToSlot(il, hot[slot], push), fromSaved: true);
        Define(nameof(IDevicePass.IsDone), [program.Done.Node], (_, _, push) => push());
        Define(nameof(IDevicePass.Step), program.Step, (il, slot, push) => ToSlot(il, slots[slot], push));
        Define(nameof(IDevicePass.Save), hot, (il, slot, push) => ToSaved(il, hot[slot], push));
        Define(nameof(IDevicePass.Finish), program.Finish, (il, column, push) =>
            ToColumn(il, typeof(DeviceRow), 3, column, push));

        Kernel = typeof(PassKernel).GetMethod(nameof(PassKernel.Advance))!.MakeGenericMethod(type.CreateType());
        StepCost = Graph.Order([.. program.Step, program.Done.Node]).Count;
        FixedCost = Graph.Order([.. program.Start, .. program.Finish]).Count + 1;
    }

    /// <summary><see cref="PassKernel.Advance"/> for this pass.</summary>
    public MethodInfo Kernel { get; }

    public int SlotCount => slots.Length;

    /// <summary>How many slots a step reads from memory rather than from registers.</summary>
    public int ColdSlotCount => slots.Length - fields.Count;

    /// <summary>Roughly, the operations in one step.</summary>
    public int StepCost { get; }

    /// <summary>Roughly, the operations in starting and finishing a point.</summary>
    public int FixedCost { get; }

    public static DevicePass Of(Pass pass) =>
        Emitted.GetValue(pass, key => new Lazy<DevicePass>(() => new DevicePass(key))).Value;

    /// <summary>Implements a method. Its first argument is the saved row, and its second the inputs.</summary>
    private void Define(string name, Sym[] roots, Action<ILGenerator, int, Action> store, bool fromSaved = false)
    {
        const MethodAttributes Attributes = MethodAttributes.Public | MethodAttributes.Virtual | MethodAttributes.Final;
        var declared = typeof(IDevicePass).GetMethod(name)!;
        Type[] parameters = [.. declared.GetParameters().Select(parameter => parameter.ParameterType)];
        var il = type.DefineMethod(name, Attributes, declared.ReturnType, parameters).GetILGenerator();
        void Load(Sym variable)
        {
            if (!fromSaved && fields.TryGetValue(variable, out var field))
            {
                il.Emit(OpCodes.Ldarg_0);
                il.Emit(OpCodes.Ldfld, field);
                return;
            }

            var (argument, column) =
                Array.IndexOf(slots, variable) is >= 0 and var slot ? (1, slot) : (2, Array.IndexOf(inputs, variable));
            il.Emit(OpCodes.Ldarga_S, (byte)argument);
            il.Emit(OpCodes.Ldc_I4, column);
            il.Emit(OpCodes.Call, parameters[argument - 1].GetMethod(nameof(DeviceRow.Read))!);
            il.Emit(number == typeof(float) ? OpCodes.Conv_R4 : OpCodes.Conv_R8);
        }

        new ScalarEmitter(il, number, Instruction).Emit(roots, Load, (position, push) => store(il, position, push));
        il.Emit(OpCodes.Ret);
    }

    private void ToSlot(ILGenerator il, Sym slot, Action push)
    {
        if (!fields.TryGetValue(slot, out var field))
        {
            ToSaved(il, slot, push);
            return;
        }

        il.Emit(OpCodes.Ldarg_0);
        push();
        il.Emit(OpCodes.Stfld, field);
    }

    private void ToSaved(ILGenerator il, Sym slot, Action push) =>
        ToColumn(il, typeof(SavedRow), 1, Array.IndexOf(slots, slot), push);

    private static void ToColumn(ILGenerator il, Type row, byte argument, int column, Action push)
    {
        il.Emit(OpCodes.Ldarga_S, argument);
        il.Emit(OpCodes.Ldc_I4, column);
        push();
        il.Emit(OpCodes.Conv_R8);
        il.Emit(OpCodes.Call, row.GetMethod(nameof(DeviceRow.Write))!);
    }

    private MethodInfo Instruction(Op op)
    {
        var method = typeof(Instructions).GetMethod($"{op}")!;
        return method.IsGenericMethod ? method.MakeGenericMethod(number) : method;
    }
}
