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
    private readonly Sym[] inputs;

    private DevicePass(Pass pass)
    {
        var program = new PassProgram(pass, Target.Portable);
        (inputs, number) = (pass.Inputs, pass.Precision.Number);
        type = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName(AssemblyName), AssemblyBuilderAccess.Run)
            .DefineDynamicModule(AssemblyName)
            .DefineType("Pass", TypeAttributes.Public | TypeAttributes.Sealed | TypeAttributes.SequentialLayout,
                typeof(ValueType));
        type.AddInterfaceImplementation(typeof(IDevicePass));
        fields = program.Slots.Index()
            .ToDictionary(slot => slot.Item, slot => type.DefineField($"slot{slot.Index}", number, FieldAttributes.Public));

        Sym[] stored = [.. program.Slots.Select(_ => Sym.Variable("stored"))];
        void ToSlot(ILGenerator il, int slot, Action push)
        {
            il.Emit(OpCodes.Ldarg_0);
            push();
            il.Emit(OpCodes.Stfld, fields[program.Slots[slot]]);
        }

        Define(nameof(IDevicePass.Start), program.Start, inputs, ToSlot);
        Define(nameof(IDevicePass.Load), stored, stored, ToSlot);
        Define(nameof(IDevicePass.IsDone), [program.Done.Node], [], (_, _, push) => push());
        Define(nameof(IDevicePass.Step), program.Step, [], ToSlot);
        Define(nameof(IDevicePass.Save), program.Slots, [],
            (il, column, push) => ToColumn(il, typeof(SavedRow), 1, column, push));
        Define(nameof(IDevicePass.Finish), program.Finish, inputs,
            (il, column, push) => ToColumn(il, typeof(DeviceRow), 2, column, push));

        Kernel = typeof(PassKernel).GetMethod(nameof(PassKernel.Advance))!.MakeGenericMethod(type.CreateType());
        StepCost = Graph.Order([.. program.Step, program.Done.Node]).Count;
        FixedCost = Graph.Order([.. program.Start, .. program.Finish]).Count + 1;
    }

    /// <summary><see cref="PassKernel.Advance"/> for this pass.</summary>
    public MethodInfo Kernel { get; }

    public int SlotCount => fields.Count;

    /// <summary>Roughly, the operations in one step.</summary>
    public int StepCost { get; }

    /// <summary>Roughly, the operations in starting and finishing a point.</summary>
    public int FixedCost { get; }

    public static DevicePass Of(Pass pass) =>
        Emitted.GetValue(pass, key => new Lazy<DevicePass>(() => new DevicePass(key))).Value;

    /// <summary>Implements a method. Its variables are slots, or the columns of the row that is its first argument.</summary>
    private void Define(string name, Sym[] roots, Sym[] columns, Action<ILGenerator, int, Action> store)
    {
        const MethodAttributes Attributes = MethodAttributes.Public | MethodAttributes.Virtual | MethodAttributes.Final;
        var declared = typeof(IDevicePass).GetMethod(name)!;
        Type[] parameters = [.. declared.GetParameters().Select(parameter => parameter.ParameterType)];
        var il = type.DefineMethod(name, Attributes, declared.ReturnType, parameters).GetILGenerator();
        void Load(Sym variable)
        {
            if (fields.TryGetValue(variable, out var field))
            {
                il.Emit(OpCodes.Ldarg_0);
                il.Emit(OpCodes.Ldfld, field);
                return;
            }

            il.Emit(OpCodes.Ldarga_S, (byte)1);
            il.Emit(OpCodes.Ldc_I4, Array.IndexOf(columns, variable));
            il.Emit(OpCodes.Call, parameters[0].GetMethod(nameof(DeviceRow.Read))!);
            il.Emit(number == typeof(float) ? OpCodes.Conv_R4 : OpCodes.Conv_R8);
        }

        new ScalarEmitter(il, number, Instruction).Emit(roots, Load, (position, push) => store(il, position, push));
        il.Emit(OpCodes.Ret);
    }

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
