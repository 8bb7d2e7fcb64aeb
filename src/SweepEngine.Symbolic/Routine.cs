namespace SweepEngine.Symbolic;

/// <summary>
/// A function of one number that is compiled apart from its callers; see <see cref="Op.Rarely"/>. Its result uses
/// only its argument and operations that need no lowering.
/// </summary>
internal sealed class Routine
{
    private readonly Lazy<Sym> result;

    public Routine(Func<Sym, Sym> body) => result = new Lazy<Sym>(() => body(Argument));

    public Sym Argument { get; } = Sym.Variable("argument");

    public Sym Result => result.Value;
}
