using System.IO.Hashing;

namespace SweepEngine.Storage.Pages;

/// <summary>Parquet's numbers for the encodings that we use.</summary>
internal enum PageEncoding
{
    Plain = 0,
    RunLength = 3,
    Delta = 5,
    Dictionary = 8,
}

/// <summary>What stands before a page's contents.</summary>
/// <param name="IsDictionary">Otherwise it is a data page.</param>
/// <param name="Count">Of entries or rows.</param>
/// <param name="Encoding">Of the values.</param>
/// <param name="Size">Of the contents, in bytes.</param>
/// <param name="Checksum">The CRC-32 of the contents. Release 0.1.0 wrote none.</param>
internal readonly record struct PageHeader(
    bool IsDictionary, int Count, PageEncoding Encoding, int Size, uint? Checksum)
{
    /// <summary>Steps over a page's header.</summary>
    public static ReadOnlySpan<byte> Contents(ReadOnlySpan<byte> page)
    {
        ThriftStruct.Take(ref page);
        return page;
    }

    /// <summary>
    /// Checks a page by making its header again, from the contents and from what the footer says. So damage to the
    /// header is noticed too, though no checksum covers it.
    /// </summary>
    /// <exception cref="InvalidDataException">The page is damaged.</exception>
    public static void Check(
        ReadOnlySpan<byte> page, bool isDictionary, int count, PageEncoding encoding, bool hasChecksum)
    {
        var contents = Contents(page);
        var expected = new ByteBuffer();
        uint? checksum = hasChecksum ? Crc32.HashToUInt32(contents) : null;
        new PageHeader(isDictionary, count, encoding, contents.Length, checksum).Write(expected);
        if (!page[..^contents.Length].SequenceEqual(expected.Written))
        {
            throw new InvalidDataException($"A page does not match its {(hasChecksum ? "checksum" : "header")}.");
        }
    }

    public void Write(ByteBuffer output)
    {
        var thrift = new ThriftWriter(output);

        // A lambda cannot capture a struct's own fields.
        var page = this;
        thrift.Struct(() =>
        {
            thrift.Int32(1, page.IsDictionary ? 2 : 0); // type: DICTIONARY_PAGE or DATA_PAGE
            thrift.Int32(2, page.Size); // uncompressed_page_size
            thrift.Int32(3, page.Size); // compressed_page_size
            if (page.Checksum is { } checksum)
            {
                thrift.Int32(4, (int)checksum); // crc
            }

            // dictionary_page_header or data_page_header
            thrift.Struct(page.IsDictionary ? 7 : 5, () =>
            {
                thrift.Int32(1, page.Count); // num_values
                thrift.Int32(2, (int)page.Encoding); // encoding
                if (!page.IsDictionary)
                {
                    thrift.Int32(3, (int)PageEncoding.RunLength); // definition_level_encoding
                    thrift.Int32(4, (int)PageEncoding.RunLength); // repetition_level_encoding
                }
            });
        });
    }
}
