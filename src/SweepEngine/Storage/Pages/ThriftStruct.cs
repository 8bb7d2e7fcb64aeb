using System.Text;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// A structure in Thrift's compact protocol, with its fields by number. No length in the bytes is believed beyond the bytes
/// that there are, so damage costs no more time or memory than a sound footer does.
/// </summary>
internal sealed class ThriftStruct
{
    private const int DeepestNesting = 16;

    /// <summary>Many times what the widest table's footer has.</summary>
    private const int MostValues = 1 << 21;

    private readonly List<(int Number, object Value)> fields = [];

    /// <summary>Reads one, and moves past it.</summary>
    /// <exception cref="InvalidDataException">The bytes are not one.</exception>
    public static ThriftStruct Take(ref ReadOnlySpan<byte> bytes)
    {
        var budget = MostValues;
        return (ThriftStruct)TakeValue(ref bytes, ThriftWriter.StructType, 0, ref budget);
    }

    public bool Has(int field) => fields.Exists(entry => entry.Number == field);

    public long Number(int field) => Field<long>(field);

    public string Text(int field) => Field<string>(field);

    public ThriftStruct Struct(int field) => Field<ThriftStruct>(field);

    public List<T> List<T>(int field) => Field<List<object>>(field).ConvertAll(As<T>);

    private static T As<T>(object? value) => value is T typed ? typed : throw Damaged();

    private static InvalidDataException Damaged() => new("Its description of itself cannot be read.");

    private static object TakeValue(ref ReadOnlySpan<byte> bytes, int type, int depth, ref int budget)
    {
        if (depth > DeepestNesting || --budget < 0)
        {
            throw Damaged();
        }

        switch (type)
        {
            case 1 or 2: // a boolean field, whose type is its value
                return type == 1;
            case 3:
                return (long)(sbyte)TakeBytes(ref bytes, 1)[0];
            case 4 or 5 or 6:
                return ByteBuffer.TakeSigned(ref bytes);
            case 8:
                var length = ByteBuffer.TakeVariable(ref bytes);
                return Encoding.UTF8.GetString(TakeBytes(ref bytes, length));
            case 9:
                var (head, items) = (TakeBytes(ref bytes, 1)[0], new List<object>());
                for (var left = head >> 4 < 15 ? (ulong)head >> 4 : ByteBuffer.TakeVariable(ref bytes); left > 0; left--)
                {
                    // In a list a boolean takes a byte.
                    items.Add(TakeValue(ref bytes, (head & 15) is 1 or 2 ? 3 : head & 15, depth + 1, ref budget));
                }

                return items;
            case ThriftWriter.StructType:
                var (result, number) = (new ThriftStruct(), 0);
                while (TakeBytes(ref bytes, 1)[0] is not 0 and var field)
                {
                    number = field >> 4 > 0 ? number + (field >> 4) : (int)ByteBuffer.TakeSigned(ref bytes);
                    result.fields.Add((number, TakeValue(ref bytes, field & 15, depth + 1, ref budget)));
                }

                return result;
            default:
                throw Damaged();
        }
    }

    private static ReadOnlySpan<byte> TakeBytes(ref ReadOnlySpan<byte> bytes, ulong count)
    {
        var taken = count <= (ulong)bytes.Length ? bytes[..(int)count] : throw Damaged();
        bytes = bytes[taken.Length..];
        return taken;
    }

    private T Field<T>(int field) => As<T>(fields.Find(entry => entry.Number == field).Value);
}
