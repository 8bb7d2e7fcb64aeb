using System.Text;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// A structure in Thrift's compact protocol, with its fields by number. No length in the bytes is believed beyond the
/// bytes that there are, so damage costs no more time or memory than a sound footer does.
/// </summary>
internal sealed class ThriftStruct
{
    private const int DeepestNesting = 16;

    /// <summary>More than the widest table's footer has, at some 25 for each column.</summary>
    private const int MostValues = 1 << 23;

    private readonly List<(int Number, object Value)> fields = [];

    /// <summary>Reads one, and moves past it.</summary>
    /// <exception cref="InvalidDataException">The bytes are not one.</exception>
    public static ThriftStruct Take(ref ReadOnlySpan<byte> bytes)
    {
        var budget = MostValues;
        return (ThriftStruct)TakeValue(ref bytes, ThriftType.Struct, 0, ref budget);
    }

    public bool Has(int field) => fields.Exists(entry => entry.Number == field);

    public long Number(int field) => Field<long>(field);

    public string Text(int field) => Field<string>(field);

    public ThriftStruct Struct(int field) => Field<ThriftStruct>(field);

    public List<T> List<T>(int field) => Field<List<object>>(field).ConvertAll(As<T>);

    private static T As<T>(object? value) => value is T typed ? typed : throw Damaged();

    private static InvalidDataException Damaged() => new("Its description of itself cannot be read.");

    private static object TakeValue(ref ReadOnlySpan<byte> bytes, ThriftType type, int depth, ref int budget)
    {
        if (depth > DeepestNesting || --budget < 0)
        {
            throw Damaged();
        }

        return type switch
        {
            ThriftType.True or ThriftType.False => type == ThriftType.True,
            ThriftType.Byte => (long)(sbyte)TakeBytes(ref bytes, 1)[0],
            ThriftType.Int16 or ThriftType.Int32 or ThriftType.Int64 => ByteBuffer.TakeZigZag(ref bytes),
            ThriftType.Binary => TakeText(ref bytes),
            ThriftType.List => TakeList(ref bytes, depth, ref budget),
            ThriftType.Struct => TakeFields(ref bytes, depth, ref budget),
            _ => throw Damaged(),
        };
    }

    private static string TakeText(ref ReadOnlySpan<byte> bytes)
    {
        var length = ByteBuffer.TakeVarint(ref bytes);
        return Encoding.UTF8.GetString(TakeBytes(ref bytes, length));
    }

    private static List<object> TakeList(ref ReadOnlySpan<byte> bytes, int depth, ref int budget)
    {
        var (size, type) = Nibbles(TakeBytes(ref bytes, 1)[0]);
        var count = size < ThriftWriter.LongList ? (ulong)size : ByteBuffer.TakeVarint(ref bytes);

        // In a list a boolean takes a byte.
        var itemType = type is ThriftType.True or ThriftType.False ? ThriftType.Byte : type;
        var items = new List<object>();
        for (var item = 0UL; item < count; item++)
        {
            items.Add(TakeValue(ref bytes, itemType, depth + 1, ref budget));
        }

        return items;
    }

    private static ThriftStruct TakeFields(ref ReadOnlySpan<byte> bytes, int depth, ref int budget)
    {
        var result = new ThriftStruct();
        var number = 0;
        while (TakeBytes(ref bytes, 1)[0] is not 0 and var header)
        {
            // A header holds the step from the last field's number, or 0 if the number follows in full.
            var (step, type) = Nibbles(header);
            number = step > 0 ? number + step : (int)ByteBuffer.TakeZigZag(ref bytes);
            result.fields.Add((number, TakeValue(ref bytes, type, depth + 1, ref budget)));
        }

        return result;
    }

    private static (int High, ThriftType Low) Nibbles(byte header) => (header >> 4, (ThriftType)(header & 0xF));

    private static ReadOnlySpan<byte> TakeBytes(ref ReadOnlySpan<byte> bytes, ulong count)
    {
        var taken = count <= (ulong)bytes.Length ? bytes[..(int)count] : throw Damaged();
        bytes = bytes[taken.Length..];
        return taken;
    }

    private T Field<T>(int field) => As<T>(fields.Find(entry => entry.Number == field).Value);
}
