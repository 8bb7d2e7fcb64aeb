using System.Reflection.Emit;

namespace SweepEngine.Symbolic.Emission.Vectors;

/// <summary>
/// Shortens x86 code by pointing the idle integer registers at the memory that is busiest. An address near a register
/// takes one byte, and any other takes four. A long loop does not fit the cache of decoded instructions, and then its
/// time goes with its length in bytes.
/// </summary>
/// <remarks>A window is a stretch of an area that one register reaches with one byte.</remarks>
internal sealed class BaseRegisters
{
    /// <summary>Of the 16, three hold the areas and two the stack. With more the JIT spills some.</summary>
    private const int Count = 10;

    /// <summary>The registers are aimed anew after so many moves, for the number that follows.</summary>
    private const int MovesPerAim = 200;
    private const int MovesAhead = 600;

    /// <summary>Aiming a register takes seven bytes, which so many more short addresses repay.</summary>
    private const int LeastGain = 4;

    private const int Areas = (int)Area.Constants + 1;

    private readonly VectorInstructions vectors;
    private readonly ILGenerator il;
    private readonly List<Move> moves;

    /// <summary>Each register's window. The first number is that of no area.</summary>
    private readonly int[] windows = new int[Count];
    private readonly LocalBuilder?[] pointers = new LocalBuilder?[Count];

    /// <summary>For each window, how many of the moves ahead address it.</summary>
    private readonly int[] demand;
    private int nextAim;

    public BaseRegisters(VectorInstructions vectors, ILGenerator il, List<Move> moves)
    {
        this.vectors = vectors;
        this.il = il;
        this.moves = moves;
        var last = 0;
        foreach (var move in moves)
        {
            last = Math.Max(last, WindowOf(move));
        }

        demand = new int[last + 1];
    }

    /// <summary>Prepares for the moves from this one on. The IL stack must be empty.</summary>
    public void Aim(int first)
    {
        if (first < nextAim)
        {
            return;
        }

        nextAim = first + MovesPerAim;
        Array.Clear(demand);
        for (var index = first; index < Math.Min(first + MovesAhead, moves.Count); index++)
        {
            demand[WindowOf(moves[index])]++;
        }

        demand[0] = 0;
        while (true)
        {
            var wanted = BusiestWithoutRegister();
            var register = IdlestRegister();
            if (demand[wanted] - demand[windows[register]] < LeastGain)
            {
                return;
            }

            windows[register] = wanted;
            PushSum(OpCodes.Ldarg, wanted % Areas, Middle(wanted));
            il.Emit(OpCodes.Stloc, pointers[register] ??= il.DeclareLocal(typeof(nint)));
        }
    }

    public void PushAddress(Move move)
    {
        var window = WindowOf(move);
        var register = window == 0 ? -1 : Array.IndexOf(windows, window);
        if (register < 0)
        {
            PushSum(OpCodes.Ldarg, (int)move.Area, move.Place);
        }
        else
        {
            PushSum(OpCodes.Ldloc, pointers[register]!.LocalIndex, move.Place - Middle(window));
        }
    }

    private void PushSum(OpCode load, int variable, int places)
    {
        il.Emit(load, (short)variable);
        il.Emit(OpCodes.Ldc_I4, places * vectors.Bytes);
        il.Emit(OpCodes.Add);
    }

    /// <summary>0 for a move without an address, and for one that the area's own register reaches.</summary>
    private int WindowOf(Move move)
    {
        var reach = vectors.ShortReach;
        var isFar = move.Area != Area.None && move.Place >= reach;
        return isFar ? (move.Place - reach) / (2 * reach) * Areas + (int)move.Area : 0;
    }

    private int Middle(int window) => (window / Areas + 1) * 2 * vectors.ShortReach;

    private int BusiestWithoutRegister()
    {
        var busiest = 0;
        for (var window = 1; window < demand.Length; window++)
        {
            if (demand[window] > demand[busiest] && Array.IndexOf(windows, window) < 0)
            {
                busiest = window;
            }
        }

        return busiest;
    }

    private int IdlestRegister()
    {
        var idlest = 0;
        for (var register = 1; register < Count; register++)
        {
            idlest = demand[windows[register]] < demand[windows[idlest]] ? register : idlest;
        }

        return idlest;
    }
}
