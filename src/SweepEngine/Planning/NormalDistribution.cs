namespace SweepEngine.Planning;

/// <summary>
/// Normal values, or values whose natural logarithm is normal with this mean and standard deviation. They come from
/// the quantile function, so every kind of sample serves, and a Sobol sample stays evenly spread.
/// </summary>
internal sealed record NormalDistribution(string Name, double Mean, double Deviation, bool Logarithmic)
    : Distribution(Name, Logarithmic)
{
    /// <summary>Half the step between two shares. Adding it keeps a share of 0 from giving minus infinity.</summary>
    private const double HalfStep = 1.0 / (1L << 54);

    /// <summary>In standard deviations. The least and the greatest share give 8.29.</summary>
    private const double Furthest = 8.3;

    /// <summary>So many standard deviations on each side hold 95% of the samples.</summary>
    private const double Usual = 2;

    // The rational approximations of Wichura (1988), algorithm AS 241, with the highest power first. Each serves a
    // part of the distribution, and is good to about 16 digits there.
    private const double CentreEnd = 0.425, CentreOrigin = 0.180625, TailOrigin = 1.6, FarTailStart = 5;

    private static readonly double[] CentreAbove =
    [
        2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
        13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608,
    ];

    private static readonly double[] CentreBelow =
    [
        5226.495278852854561, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
        5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1,
    ];

    private static readonly double[] TailAbove =
    [
        7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177, 1.27045825245236838258,
        3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959, 1.42343711074968357734,
    ];

    private static readonly double[] TailBelow =
    [
        1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966, 0.14810397642748007459,
        0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187, 1,
    ];

    private static readonly double[] FarTailAbove =
    [
        2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386, 0.026532189526576123093,
        0.29656057182850489123, 1.7848265399172913358, 5.4637849111641143699, 6.6579046435011037772,
    ];

    private static readonly double[] FarTailBelow =
    [
        2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5, 7.868691311456132591e-4,
        0.0148753612908506148525, 0.13692988092273580531, 0.59983220655588793769, 1,
    ];

    public override (double Min, double Max) Bounds => (AtScore(-Furthest), AtScore(Furthest));

    public override (double Min, double Max) UsualRange => (AtScore(-Usual), AtScore(Usual));

    public double Median => AtScore(0);

    public override double At(double share) => AtScore(StandardQuantile(share - 0.5 + HalfStep));

    /// <param name="offCentre">The probability less one half, which keeps both tails equally exact.</param>
    private static double StandardQuantile(double offCentre)
    {
        if (Math.Abs(offCentre) <= CentreEnd)
        {
            return offCentre * Ratio(CentreAbove, CentreBelow, CentreOrigin - offCentre * offCentre);
        }

        var depth = Math.Sqrt(-Math.Log(0.5 - Math.Abs(offCentre)));
        var size = depth <= FarTailStart
            ? Ratio(TailAbove, TailBelow, depth - TailOrigin)
            : Ratio(FarTailAbove, FarTailBelow, depth - FarTailStart);
        return Math.CopySign(size, offCentre);
    }

    private static double Ratio(double[] above, double[] below, double x)
    {
        var numerator = 0.0;
        var denominator = 0.0;
        for (var i = 0; i < above.Length; i++)
        {
            numerator = numerator * x + above[i];
            denominator = denominator * x + below[i];
        }

        return numerator / denominator;
    }

    private double AtScore(double score) => Logarithmic ? Math.Exp(Mean + Deviation * score) : Mean + Deviation * score;
}
