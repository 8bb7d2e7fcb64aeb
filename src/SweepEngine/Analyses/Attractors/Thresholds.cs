namespace SweepEngine.Analyses.Attractors;

/// <summary>
/// Every number by which the attractor search judges an orbit. Distances are relative, or in logarithms; a species' level
/// is its logarithm; growth is in e-foldings of a perturbation.
/// </summary>
internal static class Thresholds
{
    /// <summary>A quantity whose range is within this share of its mean does not move.</summary>
    public const double Constancy = 1e-7;

    /// <summary>A failure at this multiple of the initial size is an escape to infinity.</summary>
    public const double Escaped = 1e6;

    /// <summary>Legs are counted in steps, so the schedule does not depend on the model's unit of time.</summary>
    internal static class Legs
    {
        public const double FirstSteps = 48, Growth = 1.4;

        /// <summary>The effort after which an orbit is left undecided. A stiff one takes many more steps to each turn.</summary>
        public const double StepsWithoutAnEnd = 500_000, StiffStepsWithoutAnEnd = 4_000_000, StepsWithAnEnd = 30_000_000;

        /// <summary>The legs that exponents and the statistics of chaos are taken from: most of the time so far.</summary>
        public const int Window = 5;

        /// <summary>Regular orbits are settled within this many. They are taken roughly, and without a perturbation.</summary>
        public const int Patient = 7;

        /// <summary>The stiff method is kept while its steps are so many times the explicit method's.</summary>
        public const double StiffGain = 1.5;

        /// <summary>Otherwise the explicit method must be held back for so many legs' steps before it gives up again.</summary>
        public const double StiffDebt = 8;

        /// <summary>For this many, waiting for a good guess at the period costs less than shooting from a poor one.</summary>
        public const int BeforeHaste = 4;

        /// <summary>An orbit is left to spiral by itself for this many.</summary>
        public const int BeforeDrift = 6;
    }

    internal static class Species
    {
        /// <summary>The fall in level over a leg that makes it worth asking whether one is dying out.</summary>
        public const double FadingFall = 0.3;

        /// <summary>How far a fading one must have fallen before a cycle without it is looked for.</summary>
        public const double Faint = 9;

        /// <summary>One that stays this far below its best for a whole leg, and is still falling, has gone.</summary>
        public const double Gone = 30;

        /// <summary>The fall beyond which no ratio-dependent community is expected back.</summary>
        public const double Collapsed = 1000;

        /// <summary>So many returns from troughs, each deeper than the last by this factor, mark a heteroclinic cycle.</summary>
        public const double Rebounds = 3, DeeperTrough = 1.2;

        /// <summary>A state that can change sign is measured against at least this share of its start.</summary>
        public const double SmallestScale = 1e-3;
    }

    internal static class Rest
    {
        /// <summary>Within this, a stable equilibrium's eigenvalues govern an orbit.</summary>
        public const double Near = 1e-2;

        /// <summary>
        /// Near a Hopf point an unstable cycle may lie at about the root of the decay per radian. This share is safe.
        /// </summary>
        public const double InsideAnyCycle = 0.1;

        /// <summary>A neutral equilibrium draws nothing in, so the orbit must be on it already.</summary>
        public const double OnNeutral = 1e-7;
    }

    internal static class Cycles
    {
        /// <summary>A return within this share of the orbit's extent is worth shooting from.</summary>
        public const double NearShare = 0.08;

        /// <summary>Growth over a leg that rules out a cycle for now.</summary>
        public const double Spreading = 5;

        /// <summary>With a multiplier below this, an orbit gets there soon enough by itself.</summary>
        public const double SlowContraction = 0.9;

        /// <summary>A turn that contracts by so many times the solver's error gives a cycle's size to within 1%.</summary>
        public const double ClearOfNoise = 30;

        /// <summary>At no tolerance is a multiplier this near 1 told from that of a family of closed orbits.</summary>
        public const double FaintestContraction = 1e-7;

        /// <summary>As shares of the extent. The second is for where the contraction no longer depends on the size.</summary>
        public const double LongestDrift = 0.2, LongestLinearDrift = 0.42;

        /// <summary>
        /// As shares of the extent and the period. A cycle further off may not be the one the orbit is bound for.
        /// </summary>
        public const double MostCorrection = 0.15, MostPeriodChange = 0.2;

        /// <summary>A correction this small leaves an error of about its square.</summary>
        public const double FinalCorrection = 1e-4;

        /// <summary>A multiplier this near 1 marks a family of closed orbits. The second allows for a rough period.</summary>
        public const double Neutral = 1e-4, NearlyNeutral = 3e-3;

        /// <summary>
        /// As shares of the extent: how well a member must close, and how little it may creep along the family.
        /// </summary>
        public const double NeutralClosure = 2e-6, NeutralCreep = 1e-10;

        /// <summary>As a share of the extent: a neutral orbit that closes this well drifts, rather than fills a torus.</summary>
        public const double NearlyClosed = 1e-3;

        /// <summary>On a torus, some return after many turns is always very near.</summary>
        public const int MostNeutralCrossings = 8;

        /// <summary>Near a cycle that attracts, no multiplier is this large.</summary>
        public const double Repelling = 1.5;

        public const int MostIterations = 6, MostDriftIterations = 24;

        /// <summary>Two turns that agree to this share of a cycle's extent are one.</summary>
        public const double SameTurn = 1e-4;
    }

    internal static class Irregular
    {
        public const int FewestLegs = 3;

        /// <summary>The least growth over the last legs of a chaotic orbit. Once the time is up, no more is asked.</summary>
        public const double LeastChaoticGrowth = 30;

        /// <summary>
        /// The share of the exponent that the last leg must show, for chaos and for roaming on. A rough tangent may go on
        /// growing a little on the cycle that a transient has ended on.
        /// </summary>
        public const double ChaoticPace = 0.3, RoamingPace = 0.5;

        /// <summary>By now any error has grown so much that only the orbit's statistics mean anything.</summary>
        public const double RoamingGrowth = 12;

        /// <summary>Far more than any turn of a cycle stretches a perturbation by.</summary>
        public const double ConfirmingGrowth = 20;

        /// <summary>On a torus a perturbation stretches and shrinks by no more than about this.</summary>
        public const double BoundedGrowth = 3;

        public const double TorusCrossings = 300;

        /// <summary>
        /// A cycle that is very long, or about to double, can look neutral for a thousand turns, but it stretches and shrinks a
        /// perturbation on its way. Where a leg does so by more than the first, the last leg must have so many turns.
        /// </summary>
        public const double CalmGrowth = 1, RestlessTorusCrossings = 6000;

        /// <summary>As a share of a torus's extent: how near an orbit returns on it, and how little its range moves.</summary>
        public const double TorusShare = 0.02;
    }

    internal static class Peaks
    {
        /// <summary>Of each kind, for each quantity.</summary>
        public const int Most = 32;

        /// <summary>Relative differences below this are the solver's, not the attractor's.</summary>
        public const double Indistinct = 1e-5;
    }
}
