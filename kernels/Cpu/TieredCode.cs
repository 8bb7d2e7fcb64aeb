using SweepEngine.Symbolic.Emission.Vectors;

namespace SweepEngine.Kernels.Cpu;

/// <summary>
/// One stage of a pass, in up to three forms: a tape, code for one vector, and code that interleaves several. The tape
/// is there from the start. Each compiled form is made once the time that it would have saved is a good part of the
/// time that making it takes, and takes over at the next call, even in the middle of a loop.
/// </summary>
internal sealed unsafe class TieredCode
{
    /// <summary>Losses are booked in lumps of this many cycles, so that threads seldom write to shared memory.</summary>
    private const double Lump = 20000;

    /// <summary>The best form of a fixed step runs this often in a row, since a short step would feel the choosing.</summary>
    private const int Burst = 16;

    private readonly VectorStage stage;
    private readonly Tape tape;
    private readonly Form[] forms;
    private readonly Lock gate = new();

    /// <summary>For each number of vectors, the cheapest form so far; null for the tape.</summary>
    private readonly Form?[] choices;

    /// <summary>For each number of vectors, the cycles that the choice loses against the best form yet to be made.</summary>
    private readonly double[] losses;

    /// <summary>Less than all, because work that has gone on for a while usually goes on much longer.</summary>
    private double shareToEarn = 0.3;

    public TieredCode(VectorStage stage, int slotVectors, int together, int stepsAtOnce, Tiers tiers)
    {
        (this.stage, SlotVectors) = (stage, slotVectors);
        tape = new Tape(stage.Vectors, stage.Listing, slotVectors);
        (choices, losses) = (new Form?[slotVectors + 1], new double[slotVectors + 1]);
        forms = stage.IsEmpty || tiers == Tiers.Interpreted ? []
            : together * stepsAtOnce == 1 ? [new(1, 1)]
            : [new(1, 1), new(together, stepsAtOnce)];
        if (tiers == Tiers.Compiled && forms is [.., var widest])
        {
            Compile(widest);
            Array.Fill(choices, widest);
            Array.Clear(losses);
        }
        else
        {
            Choose();
        }
    }

    /// <summary>How many slots the frame must have room for.</summary>
    public int Slots => tape.Slots;

    public bool IsCompiled => Array.Exists(forms, form => form.Code is not null);

    private int SlotVectors { get; }

    /// <summary>Works on the first few vectors of each slot, and perhaps on those after them.</summary>
    /// <returns>How many times the stage was applied: at least once, and at most as often as allowed.</returns>
    public int Run(Frame frame, int count, long mostSteps = 1)
    {
        if (losses[count] > 0 && (frame.Unbooked += losses[count]) > Lump)
        {
            Book(frame, count);
        }

        if (Volatile.Read(ref choices[count]) is not { Code: { } code } form || form.Steps > mostSteps)
        {
            if (!stage.IsEmpty)
            {
                tape.Run(frame.Start, count);
            }

            return 1;
        }

        var scratch = frame.Scratch(code.ScratchBytes);
        var times = mostSteps >= Burst * form.Steps && losses[count] == 0 ? Burst : 1;
        for (var vector = 0; vector < count; vector += form.Together)
        {
            code.Run(frame.Start + vector * stage.Vectors.Bytes, scratch, times);
        }

        return times * form.Steps;
    }

    /// <summary>For short bursts of work: makes the code for one vector now, and leaves the other to be earned in full.</summary>
    public void CompileNarrow()
    {
        Job? job = null;
        lock (gate)
        {
            shareToEarn = 1;
            if (forms is [{ Work: null, Code: null } narrow, ..])
            {
                job = narrow.Work = new Job(() => Compile(narrow));
            }
        }

        job?.Start(onSpareCore: false);
    }

    private double Cycles(Form? form, int count) => form is null
        ? stage.Cost.InterpretedCycles(count, tape.Runs)
        : (count + form.Together - 1) / form.Together * stage.Cost.CompiledCycles(form.Together, form.Steps);

    private void Book(Frame frame, int count)
    {
        Form? due = null;
        lock (gate)
        {
            foreach (var form in forms)
            {
                form.Work?.ThrowIfFailed();
                form.Missed += frame.Unbooked * Math.Max(0, Cycles(choices[count], count) - Cycles(form, count))
                    / Math.Max(losses[count], 1);
                due = form.Missed > shareToEarn * stage.Cost.CompilingCycles(form.Together * form.Steps) ? form : due;
            }

            // One form at a time: the first changes what the second is worth.
            due = Array.Exists(forms, form => form.Work is not null && form.Code is null) || due?.Work is not null ? null : due;
            due?.Work = new Job(() => Compile(due));
        }

        frame.Unbooked = 0;
        due?.Work!.Start(frame.HasSpareCore());
    }

    private void Compile(Form form)
    {
        var code = stage.Compile(SlotVectors, form.Together, form.Steps);
        lock (gate)
        {
            form.Code = code;
            Array.ForEach(forms, other => other.Missed = 0);
            Choose();
        }
    }

    private void Choose()
    {
        for (var count = 1; count <= SlotVectors; count++)
        {
            var (choice, least) = (default(Form), Cycles(null, count));
            foreach (var form in forms)
            {
                choice = form.Code is not null && Cycles(form, count) < Cycles(choice, count) ? form : choice;
                least = Math.Min(least, Cycles(form, count));
            }

            Volatile.Write(ref choices[count], choice);
            losses[count] = Cycles(choice, count) - least;
        }
    }

    private sealed class Form(int together, int steps)
    {
        public int Together => together;

        public int Steps => steps;

        public VectorCode? Code { get; set; }

        public Job? Work { get; set; }

        /// <summary>The cycles that it would have saved so far.</summary>
        public double Missed { get; set; }
    }

    /// <summary>Work for a spare core if there is one. Otherwise the caller does it, and other threads go on meanwhile.</summary>
    private sealed class Job(Action work)
    {
        private Task? task;

        public void Start(bool onSpareCore)
        {
            if (onSpareCore)
            {
                task = Task.Run(work);
            }
            else
            {
                work();
            }
        }

        public void ThrowIfFailed()
        {
            if (task is { IsFaulted: true })
            {
                task.GetAwaiter().GetResult();
            }
        }
    }
}
