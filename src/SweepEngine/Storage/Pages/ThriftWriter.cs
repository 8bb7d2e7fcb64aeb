using System.Text;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// The part of Thrift's compact protocol that Parquet's page headers and footer need. Fields are given in rising order.
/// </summary>
internal sealed class ThriftWriter(ByteBuffer output)
{
    /// <summary>
    /// A list's header holds a shorter length itself. This value there means that the length follows.
    /// </summary>
    public const int LongList = 15;

    private int lastField;

    /// <summary>A structure that is not a field: a whole message, or an item of a list.</summary>
    public void Struct(Action fields)
    {
        var outer = lastField;
        lastField = 0;
        fields();
        output.Add(0);
        lastField = outer;
    }

    public void Struct(int field, Action fields)
    {
        Field(field, ThriftType.Struct);
        Struct(fields);
    }

    public void EmptyStruct(int field) => Struct(field, () => { });

    public void Int32(int field, int value)
    {
        Field(field, ThriftType.Int32);
        output.AddZigZag(value);
    }

    public void Int64(int field, long value)
    {
        Field(field, ThriftType.Int64);
        output.AddZigZag(value);
    }

    public void Binary(int field, ReadOnlySpan<byte> value)
    {
        Field(field, ThriftType.Binary);
        Binary(value);
    }

    public void Text(int field, string value) => Binary(field, Encoding.UTF8.GetBytes(value));

    public void Int32List(int field, int[] values)
    {
        List(field, ThriftType.Int32, values.Length);
        foreach (var value in values)
        {
            output.AddZigZag(value);
        }
    }

    public void TextList(int field, string only)
    {
        List(field, ThriftType.Binary, 1);
        Binary(Encoding.UTF8.GetBytes(only));
    }

    public void StructList(int field, int count, Action<int> fields)
    {
        List(field, ThriftType.Struct, count);
        for (var item = 0; item < count; item++)
        {
            Struct(() => fields(item));
        }
    }

    // Parquet's field numbers never step by more than 15, so the short form always serves.
    private void Field(int field, ThriftType type)
    {
        output.Add((field - lastField) << 4 | (int)type);
        lastField = field;
    }

    private void List(int field, ThriftType itemType, int count)
    {
        Field(field, ThriftType.List);
        output.Add(Math.Min(count, LongList) << 4 | (int)itemType);
        if (count >= LongList)
        {
            output.AddVarint((ulong)count);
        }
    }

    private void Binary(ReadOnlySpan<byte> value)
    {
        output.AddVarint((ulong)value.Length);
        output.Add(value);
    }
}
