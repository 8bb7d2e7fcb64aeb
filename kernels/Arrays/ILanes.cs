namespace SweepEngine.Kernels.Arrays;

/// <summary>
/// One number for each of some rows: a vector on the processor, and a single number on a device. Every kind rounds
/// alike. A comparison gives a mask, which is good only for the operations on masks and cannot be stored.
/// </summary>
internal interface ILanes<T>
    where T : struct, ILanes<T>
{
    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator -(T a);

    static abstract T operator &(T mask, T other);

    static abstract T operator |(T mask, T other);

    static abstract T operator !(T mask);

    static abstract T Of(double value);

    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Abs(T a);

    static abstract T Sqrt(T a);

    static abstract T Less(T a, T b);

    static abstract T LessOrEqual(T a, T b);

    static abstract T Equal(T a, T b);

    static abstract T Choose(T mask, T whenTrue, T whenFalse);

    /// <summary>For skipping work that would change no lane. No result may depend on it.</summary>
    static abstract bool Any(T mask);
}

/// <summary>The slots of those rows, and the read-only data of one <see cref="LoopRoutine"/>.</summary>
internal interface IRowMemory<T>
{
    T Load(int slot);

    void Store(int slot, T value);

    /// <summary>One of <see cref="LoopRoutine.Numbers"/>. An offset to a long folds into the address.</summary>
    double Number(long position);

    /// <summary>One of <see cref="LoopRoutine.Indices"/>.</summary>
    int Index(int position);
}
