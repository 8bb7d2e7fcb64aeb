namespace SweepEngine.Storage.Pages;

/// <summary>The types of Thrift's compact protocol. A boolean field has its value in its type.</summary>
internal enum ThriftType
{
    True = 1,
    False = 2,
    Byte = 3,
    Int16 = 4,
    Int32 = 5,
    Int64 = 6,
    Binary = 8,
    List = 9,
    Struct = 12,
}
