using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Equations.Xpp;

/// <summary>
/// Our events set only states, so whatever else a <c>global</c> sets gets a state that stays constant between events. A
/// parameter remains as that state's start, so that a study can still sweep it.
/// </summary>
internal sealed class XppEventStates(XppNames names, TomlTable parameters)
{
    private readonly OrderedDictionary<string, Reference> followers = [];

    /// <summary>The state that turns 1 when <c>arret</c> is set above 0, if the file needs one.</summary>
    public Reference? Halt { get; private set; }

    public Reference HaltFlag(Place place) => Halt ??= NewState("arret", place);

    /// <summary>Gives a parameter its state. False if the name is not a parameter's.</summary>
    public bool TryFollow(string name, Place place)
    {
        var isParameter = parameters.Named(name) is not null;
        if (isParameter && !followers.ContainsKey(name))
        {
            followers[name] = NewState($"{name}_now", place);
        }

        return isParameter;
    }

    public string StateFor(string name) => followers.GetValueOrDefault(name)?.Name ?? name;

    /// <summary>The formula with those states in place of their parameters, unless an argument hides one.</summary>
    public Formula Rewrite(Formula formula, string[] arguments) =>
        formula is Reference reference && !arguments.Contains(reference.Name)
            ? reference with { Name = StateFor(reference.Name) }
            : formula.With(part => Rewrite(part, arguments));

    /// <summary>Has the equations read these states, and adds their own equations and starts.</summary>
    public void AddTo(List<Statement> statements, TomlTable initial)
    {
        for (var i = 0; i < statements.Count && followers.Count > 0; i++)
        {
            statements[i] = statements[i] with { Body = Rewrite(statements[i].Body, statements[i].Arguments) };
        }

        var isMap = statements.Exists(statement => statement.IsNextState);
        void Add(Reference state, TomlValue start)
        {
            Formula unchanged = isMap ? state : new Literal(0, state.Place);
            statements.Add(new Statement(StatementKind.Rate, state.Name, [], unchanged, state.Place)
            {
                IsNextState = isMap,
            });
            initial.Set(state.Name, start);
        }

        foreach (var (parameter, state) in followers)
        {
            Add(state, new TomlText(parameter, state.Place));
        }

        if (Halt is not null)
        {
            Add(Halt, new TomlNumber(0, Halt.Place));
        }
    }

    private Reference NewState(string name, Place place) =>
        names.Declare(name) ? new Reference(name, place) : NewState(name + "_", place);
}
