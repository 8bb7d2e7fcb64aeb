/*
 * Periodic windows in the chaos of Hastings and Powell's food chain, by the classical Runge-Kutta method with a fixed
 * step. Some orbits take millions of time units to settle, which is why this is not in Python.
 *
 *     cc -O2 -o /tmp/chain_windows chain_windows.c -lm && /tmp/chain_windows > OUT_DIR/chain_windows.csv
 *
 * An orbit is a cycle once its last maxima of the top predator repeat those before them. Nothing but the dynamics draws
 * it there, so the cycle attracts.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { STATES = 3, MOST_PEAKS = 400000, LONGEST_CYCLE = 1024 };

static const double STEP = 0.02;

/* Far above the error of a located peak, and far below the gap between the branches of the most doubled cycle. */
static const double SAME_PEAK = 1e-8;

struct point {
    const char *group;
    double b1;
    double d2;
};

static const struct point POINTS[] = {
    {"narrow-window", 5.2962025316455703, 0.0064050632911392402},
    {"narrow-window", 5.5620253164556965, 0.0087341772151898721},
    {"rough-tangent", 2.5747368421052634, 0.009705263157894738},
    {"rough-tangent", 3.945263157894737, 0.013157894736842106},
    {"edge-of-chaos", 3.209660107334526, 0.007360178970917226},
    {"edge-of-chaos", 3.209660107334526, 0.007879194630872484},
    {"edge-of-chaos", 3.359928443649374, 0.013463087248322148},
    {"edge-of-chaos", 3.495169946332737, 0.012961968680089484},
    {"edge-of-chaos", 4.494454382826476, 0.009829977628635347},
    {"after-doubling", 3.435445037974683, 0.0098481012658227854},
    {"after-doubling", 3.9309481216457964, 0.013767337807606266},
};

static double peak_times[MOST_PEAKS];
static double peak_values[MOST_PEAKS];

static void rates(const struct point *p, const double *u, double *rate)
{
    double eaten = 5 * u[0] / (1 + p->b1 * u[0]) * u[1];
    double hunted = 0.1 * u[1] / (1 + 2 * u[1]) * u[2];
    rate[0] = u[0] * (1 - u[0]) - eaten;
    rate[1] = eaten - hunted - 0.4 * u[1];
    rate[2] = hunted - p->d2 * u[2];
}

static void advance(const struct point *p, const double *u, double h, double *next)
{
    static const double nodes[4] = {0, 0.5, 0.5, 1};
    static const double weights[4] = {1 / 6.0, 1 / 3.0, 1 / 3.0, 1 / 6.0};
    double slope[STATES] = {0};
    memcpy(next, u, sizeof slope);
    for (int stage = 0; stage < 4; stage++) {
        double at[STATES];
        for (int i = 0; i < STATES; i++) {
            at[i] = u[i] + nodes[stage] * h * slope[i];
        }
        rates(p, at, slope);
        for (int i = 0; i < STATES; i++) {
            next[i] += weights[stage] * h * slope[i];
        }
    }
}

static int predator_grows(const struct point *p, const double *u)
{
    return 0.1 * u[1] / (1 + 2 * u[1]) > p->d2;
}

/* Bisects the step from u in which the predator stops growing. Gives the time into the step, and the peak. */
static double locate_peak(const struct point *p, const double *u, double *value)
{
    double low = 0;
    double high = STEP;
    double at[STATES];
    for (int i = 0; i < 40; i++) {
        double middle = (low + high) / 2;
        advance(p, u, middle, at);
        if (predator_grows(p, at)) {
            low = middle;
        } else {
            high = middle;
        }
    }
    *value = at[2];
    return low;
}

/* The fewest peaks after which the last LONGEST_CYCLE of them repeat, or 0. */
static int peaks_in_cycle(int peaks)
{
    for (int lag = 1; lag <= LONGEST_CYCLE; lag++) {
        int i = peaks - LONGEST_CYCLE;
        while (i < peaks && fabs(peak_values[i] - peak_values[i - lag]) < SAME_PEAK) {
            i++;
        }
        if (i == peaks) {
            return lag;
        }
    }
    return 0;
}

/*
 * Writes the point's row, and gives 0, if its orbit settles on a cycle. An orbit that nears a cycle from alternate
 * sides seems at first to have twice its period, so it is followed for as long again after it first repeats.
 */
static int follow(const struct point *p)
{
    double u[STATES] = {0.8, 0.2, 8};
    int peaks = 0;
    int first_repeat = 0;
    for (long long step = 0; peaks < MOST_PEAKS; step++) {
        double next[STATES];
        advance(p, u, STEP, next);
        if (predator_grows(p, u) && !predator_grows(p, next)) {
            peak_times[peaks] = (double)step * STEP + locate_peak(p, u, &peak_values[peaks]);
            peaks++;
            int lag = peaks >= 2 * LONGEST_CYCLE ? peaks_in_cycle(peaks) : 0;
            if (lag > 0 && first_repeat == 0) {
                first_repeat = peaks;
            }
            if (lag > 0 && peaks >= 2 * first_repeat) {
                double period = peak_times[peaks - 1] - peak_times[peaks - 1 - lag];
                printf("%s,%.17g,%.17g,%d,%.8g\n", p->group, p->b1, p->d2, lag, period);
                return 0;
            }
        }
        memcpy(u, next, sizeof u);
    }
    fprintf(stderr, "No cycle at b1 = %.17g, d2 = %.17g.\n", p->b1, p->d2);
    return 1;
}

int main(void)
{
    int failures = 0;
    puts("group,b1,d2,peaks,period");
    for (size_t i = 0; i < sizeof POINTS / sizeof POINTS[0]; i++) {
        failures += follow(&POINTS[i]);
    }
    return failures;
}
