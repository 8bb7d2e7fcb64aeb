namespace SweepEngine.Input;

/// <summary>One mistake, and where it is.</summary>
internal sealed record Problem(Place Place, string Message)
{
    public bool Repeats(Problem other) =>
        (Place.Source.Name, Place.Offset, Message) == (other.Place.Source.Name, other.Place.Offset, other.Message);
}

/// <summary>Collects what is wrong with the input, so that the user hears of everything at once.</summary>
internal sealed class Problems
{
    public const int MostShown = 50;

    /// <summary>One line of an array can fail again for each element, so repeats need a bound of their own.</summary>
    private const int MostWithRepeats = 10 * MostShown;

    private readonly List<Problem> errors = [];
    private readonly List<string> warnings = [];
    private int timesAdded;

    public int ErrorCount => errors.Count;

    public IReadOnlyList<string> Warnings => [.. warnings.Distinct()];

    /// <summary>
    /// Throws once there are more errors than anyone would read, which also bounds the work on a hopeless file.
    /// </summary>
    public void Add(Place place, string message)
    {
        var problem = new Problem(place, message);
        if (!errors.Exists(problem.Repeats))
        {
            errors.Add(problem);
        }

        timesAdded++;
        if (errors.Count == MostShown || timesAdded == MostWithRepeats)
        {
            throw new InputException($"{Report()}\n\nReading stopped here, so there may be more mistakes.");
        }
    }

    /// <summary>Adds an error after which reading cannot go on, and gives the exception to throw.</summary>
    public InputException Fatal(Place place, string message)
    {
        Add(place, message);
        return Failure();
    }

    public InputException Failure() => new(Report());

    /// <summary>
    /// Runs a step that gives up by throwing <see cref="Place.Error"/>. That mistake is added, and the result is null.
    /// </summary>
    public T? Attempt<T>(Func<T?> step)
        where T : class
    {
        try
        {
            return step();
        }
        catch (InputException failure) when (failure.Problem is { } problem)
        {
            Add(problem.Place, problem.Message);
            return null;
        }
    }

    public void Attempt(Action step) => Attempt<object>(() =>
    {
        step();
        return null;
    });

    public void Warn(Place place, string message)
    {
        if (warnings.Count < MostShown)
        {
            warnings.Add($"{place.FileAndLine}: {message}");
        }
    }

    public void ThrowIfAny()
    {
        if (errors.Count > 0)
        {
            throw Failure();
        }
    }

    private string Report() => string.Join("\n\n", errors
        .GroupBy(error => error.Place.Source)
        .SelectMany(file => file.OrderBy(error => error.Place.Offset))
        .Select(error => error.Place.Describe(error.Message)));
}
