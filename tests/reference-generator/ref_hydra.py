"""Slopes of the means over Rosenzweig-MacArthur cycles, by central differences."""
from ref_common import integrate, limit_cycle, save, sig


def means(K, m):
    def rates(y):
        R, C = y
        eaten = 5 * R / (1 + 15 * R)
        return 0.5 * R * (1 - R / K) - eaten * C, (0.5 * eaten - m) * C

    settled = integrate(rates, [0.05, 0.1], [0, 20000], rtol=1e-12)[-1]
    return limit_cycle(rates, settled, 400)["mean"]


def row(K, m, share=1e-4):
    along_m = (means(K, m * (1 + share)) - means(K, m * (1 - share))) / (2 * share * m)
    along_K = (means(K * (1 + share), m) - means(K * (1 - share), m)) / (2 * share * K)
    return dict(K=K, m=m, R_mean=sig(means(K, m)[0], 8), dC_dm=sig(along_m[1], 5), dR_dK=sig(along_K[0], 5))


def write(folder):
    points = ((0.13, 0.05), (0.2, 0.02), (0.2, 0.05), (0.2, 0.08), (0.4, 0.05), (0.4, 0.11))
    save(folder, "cycle_mean_slopes.csv", [row(K, m) for K, m in points])
