using System.Runtime.CompilerServices;
using SweepEngine.Kernels.Passes;

namespace SweepEngine.Kernels.Sheets;

/// <summary>
/// Names a column of every <see cref="Sheet"/>. Each instance is a different column. A plain one must be written before
/// it is read. One that may be read first is made by <see cref="Zeroed(string)"/> or <see cref="Scratch(string)"/>.
/// </summary>
/// <param name="name">For messages. The compiler fills in that of the member which declares it.</param>
internal sealed class Field([CallerMemberName] string name = "")
{
    private static readonly List<Field> PointFields = [];

    /// <summary>Whether it reads as 0 until it is written.</summary>
    public bool StartsAtZero { get; private init; }

    /// <summary>Whether each sheet has its own, which no <see cref="RowSet.Subsheet"/> takes from its parent.</summary>
    public bool IsScratch { get; private init; }

    public static Field[] Many(int count, [CallerMemberName] string name = "") =>
        LoopVariables.Each(count, _ => new Field(name));

    /// <summary>A count, a flag or a value that is 0 until something writes it.</summary>
    public static Field Zeroed([CallerMemberName] string name = "") => new(name) { StartsAtZero = true };

    public static Field[] Zeroed(int count, [CallerMemberName] string name = "") =>
        LoopVariables.Each(count, _ => Zeroed(name));

    /// <summary>Working state that starts again from 0 on every sheet, such as a count of steps.</summary>
    public static Field Scratch([CallerMemberName] string name = "") =>
        new(name) { StartsAtZero = true, IsScratch = true };

    public static Field[] Scratch(int count, [CallerMemberName] string name = "") =>
        LoopVariables.Each(count, _ => Scratch(name));

    /// <summary>The columns that say which point a row is. They are the first inputs of every pass that asks.</summary>
    public static Field[] Point(int count)
    {
        lock (PointFields)
        {
            PointFields.AddRange(Many(Math.Max(0, count - PointFields.Count)));
            return [.. PointFields[..count]];
        }
    }

    public override string ToString() => name;
}
