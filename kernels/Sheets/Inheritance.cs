namespace SweepEngine.Kernels.Sheets;

/// <summary>
/// The fields that the sheets made by one call of <see cref="RowSet.Subsheet"/> have taken from their parents so far.
/// The next sheet copies them all when it is made, in one operation, where the first had to fetch them pass by pass.
/// That changes no value. One instance serves all threads.
/// </summary>
internal sealed class Inheritance
{
    private readonly Lock gate = new();
    private volatile Field[] fields = [];

    public Field[] Fields => fields;

    public void Add(Field[] more)
    {
        lock (gate)
        {
            fields = [.. fields.Union(more)];
        }
    }
}
