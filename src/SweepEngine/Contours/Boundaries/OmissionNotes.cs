using SweepEngine.Continuation;
using SweepEngine.Continuation.Slices;
using SweepEngine.Input;

namespace SweepEngine.Contours.Boundaries;

/// <summary>Gathers the omissions of all slices into one note of each kind, which says where to look.</summary>
internal sealed class OmissionNotes
{
    /// <summary>A symmetric model has hundreds of such places, and a note with more would not be read.</summary>
    private const int MostNamed = 3;

    private readonly Dictionary<string, List<string>> places = [];

    public IEnumerable<string> Notes => places.Select(entry =>
    {
        var rest = entry.Value.Count > MostNamed ? "; and elsewhere" : "";
        return $"{entry.Key} This is so at {string.Join("; ", entry.Value.Take(MostNamed))}{rest}.";
    });

    public void Add(Omission omission, SweptRange[] ranges)
    {
        string Setting(SweptRange range, double at) => $"{range.Axis.Names[0]} = {Numbers.Brief(range.Value(at))}";

        places.TryAdd(omission.Note, []);
        var known = places[omission.Note];
        var place = string.Join(", ", ranges.Zip(omission.Parameters, Setting));
        if (known.Count <= MostNamed && !known.Contains(place))
        {
            known.Add(place);
        }
    }
}
