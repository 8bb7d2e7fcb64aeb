using System.Text;

namespace SweepEngine.Storage.Pages;

/// <summary>
/// The part of Thrift's compact protocol that Parquet's page headers and footer need. Fields are given in rising order.
/// </summary>
internal sealed class ThriftWriter(ByteBuffer output)
{
    public const int StructType = 12;

    private const int Int32Type = 5;
    private const int Int64Type = 6;
    private const int BinaryType = 8;
    private const int ListType = 9;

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
        Field(field, StructType);
        Struct(fields);
    }

    public void Int32(int field, int value)
    {
        Field(field, Int32Type);
        output.AddSigned(value);
    }

    public void Int64(int field, long value)
    {
        Field(field, Int64Type);
        output.AddSigned(value);
    }

    public void Binary(int field, ReadOnlySpan<byte> value)
    {
        Field(field, BinaryType);
        Binary(value);
    }

    public void Text(int field, string value) => Binary(field, Encoding.UTF8.GetBytes(value));

    public void Int32List(int field, int[] values)
    {
        List(field, Int32Type, values.Length);
        foreach (var value in values)
        {
            output.AddSigned(value);
        }
    }

    public void TextList(int field, string only)
    {
        List(field, BinaryType, 1);
        Binary(Encoding.UTF8.GetBytes(only));
    }

    public void StructList(int field, int count, Action<int> fields)
    {
        List(field, StructType, count);
        for (var item = 0; item < count; item++)
        {
            Struct(() => fields(item));
        }
    }

    // Parquet's field numbers never step by more than 15, so the short form always serves.
    private void Field(int field, int type)
    {
        output.Add((field - lastField) << 4 | type);
        lastField = field;
    }

    private void List(int field, int itemType, int count)
    {
        Field(field, ListType);
        output.Add(Math.Min(count, 15) << 4 | itemType);
        if (count >= 15)
        {
            output.AddVariable((ulong)count);
        }
    }

    private void Binary(ReadOnlySpan<byte> value)
    {
        output.AddVariable((ulong)value.Length);
        output.Add(value);
    }
}
