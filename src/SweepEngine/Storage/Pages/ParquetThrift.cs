namespace SweepEngine.Storage.Pages;

/// <summary>
/// The field numbers and constants of the format's parquet.thrift that are used here, under its names.
/// </summary>
internal static class ParquetThrift
{
    public static class FileMetaData
    {
        public const int Version = 1;
        public const int Schema = 2;
        public const int NumRows = 3;
        public const int RowGroups = 4;
        public const int KeyValueMetadata = 5;
        public const int CreatedBy = 6;
        public const int ColumnOrders = 7;
    }

    public static class KeyValue
    {
        public const int Key = 1;
        public const int Value = 2;
    }

    public static class ColumnOrder
    {
        public const int TypeOrder = 1;
    }

    public static class SchemaElement
    {
        public const int Type = 1;
        public const int RepetitionType = 3;
        public const int Name = 4;
        public const int NumChildren = 5;
        public const int ConvertedType = 6;
        public const int LogicalType = 10;
    }

    public static class RowGroup
    {
        public const int Columns = 1;
        public const int TotalByteSize = 2;
        public const int NumRows = 3;
    }

    /// <summary>The format's ColumnChunk, which is an item of <see cref="RowGroup.Columns"/>.</summary>
    public static class RowGroupColumn
    {
        public const int FileOffset = 2;
        public const int MetaData = 3;
    }

    public static class ColumnMetaData
    {
        public const int Type = 1;
        public const int Encodings = 2;
        public const int PathInSchema = 3;
        public const int Codec = 4;
        public const int NumValues = 5;
        public const int TotalUncompressedSize = 6;
        public const int TotalCompressedSize = 7;
        public const int DataPageOffset = 9;
        public const int DictionaryPageOffset = 11;
        public const int Statistics = 12;
    }

    public static class Statistics
    {
        public const int NullCount = 3;
        public const int MaxValue = 5;
        public const int MinValue = 6;
        public const int NanCount = 9;
    }
}
