namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Puts a listing's operations in an order that keeps few values alive: its own, except that an operation goes as
/// soon as it is the last reader of a value. That way a running sum absorbs each term when the term appears.
/// </summary>
internal sealed class Schedule
{
    private readonly Listing listing;

    /// <summary>The readers of one operation after those of another, and where each operation's begin.</summary>
    private readonly int[] readers;
    private readonly int[] firstReader;
    private readonly int[] readersLeft;
    private readonly bool[] isPlaced;
    private readonly Stack<int> pending = new();

    public Schedule(Listing listing)
    {
        this.listing = listing;
        var count = listing.Operations.Length;
        (Order, firstReader, readersLeft, isPlaced) = (new int[count], new int[count + 1], new int[count], new bool[count]);
        Span<int> room = stackalloc int[3];
        for (var index = 0; index < count; index++)
        {
            foreach (var producer in ProducersOf(index, room))
            {
                firstReader[producer + 1]++;
            }
        }

        for (var index = 0; index < count; index++)
        {
            firstReader[index + 1] += firstReader[index];
        }

        readers = new int[firstReader[count]];
        for (var index = 0; index < count; index++)
        {
            foreach (var producer in ProducersOf(index, room))
            {
                readers[firstReader[producer] + readersLeft[producer]++] = index;
            }
        }

        for (int next = 0, placed = 0; next < count; next++)
        {
            pending.Push(listing.Order[next]);
            while (pending.TryPop(out var index))
            {
                if (!isPlaced[index])
                {
                    Order[placed++] = index;
                    Place(index);
                }
            }
        }
    }

    /// <summary>Indices of the listing's operations.</summary>
    public int[] Order { get; }

    /// <summary>The operations that read this one's result, each once.</summary>
    public ReadOnlySpan<int> ReadersOf(int index) => readers.AsSpan(firstReader[index]..firstReader[index + 1]);

    /// <summary>The operations whose results this one reads, each once.</summary>
    private Span<int> ProducersOf(int index, Span<int> room)
    {
        var count = 0;
        foreach (var operand in listing.Operations[index].Operands)
        {
            var producer = operand - listing.FirstOperation;
            if (producer >= 0 && (count == 0 || (room[0] != producer && room[count - 1] != producer)))
            {
                room[count++] = producer;
            }
        }

        return room[..count];
    }

    private void Place(int index)
    {
        isPlaced[index] = true;
        foreach (var producer in ProducersOf(index, stackalloc int[3]))
        {
            if (--readersLeft[producer] == 1)
            {
                OfferReaders(producer);
            }
        }

        OfferReaders(index);
    }

    private void OfferReaders(int index)
    {
        Span<int> room = stackalloc int[3];
        foreach (var reader in ReadersOf(index))
        {
            bool isReady = !isPlaced[reader], freesValue = false;
            foreach (var producer in ProducersOf(reader, room))
            {
                isReady &= isPlaced[producer];
                freesValue |= readersLeft[producer] == 1;
            }

            if (isReady && freesValue)
            {
                pending.Push(reader);
            }
        }
    }
}
