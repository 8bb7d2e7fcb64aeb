// A regime map of Ricker's model under harvest, as it is usually written: a fixed transient, and a fixed stretch to measure.
// Usage: ricker SIDE TRANSIENT.
// Prints the seconds taken, and then each point's period (1 for a fixed point, 0 for none) and exponent.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

constexpr int measured = 1000, longest_period = 64;

struct Result {
    int period;
    double exponent;
};

static Result follow(double h, double r, int transient) {
    double n = 0.3;
    for (int generation = 0; generation < transient; ++generation) {
        const double spawners = (1 - h) * n;
        n = spawners * std::exp(r * (1 - spawners));
    }

    const double first = n;
    Result result{0, 0};
    for (int generation = 1; generation <= measured; ++generation) {
        const double spawners = (1 - h) * n, growth = std::exp(r * (1 - spawners));
        result.exponent += std::log(std::abs((1 - h) * growth * (1 - r * spawners))) / measured;
        n = spawners * growth;
        if (result.period == 0 && generation <= longest_period && std::abs(n - first) <= 1e-6 * (first + 1e-6)) {
            result.period = generation;
        }
    }

    return result;
}

int main(int argc, const char* const argv[]) {
    const int side = argc == 3 ? std::atoi(argv[1]) : 0, transient = argc == 3 ? std::atoi(argv[2]) : 0;
    if (side < 2 || side > 10000) {
        std::fputs("Usage: ricker SIDE TRANSIENT, with a side from 2 to 10000\n", stderr);
        return 2;
    }

    std::vector<Result> results(static_cast<size_t>(side) * side);
    const auto start = std::chrono::steady_clock::now();
#pragma omp parallel for schedule(dynamic, 256)
    for (int point = 0; point < side * side; ++point) {
        results[point] = follow(0.95 * (point / side) / (side - 1), 0.2 + 3.8 * (point % side) / (side - 1), transient);
    }

    std::printf("%f\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    for (const Result& result : results) {
        std::printf("%d %g\n", result.period, result.exponent);
    }
}
