import mpmath as mp
import sympy as sp
from tools import Model, equilibrium, equilibrium_head, near, of, real_roots, special, special_head, write

m = Model(
    dict(x="x - x*y/(1 + alpha*x) - eps*x**2", y="-gamma*y + x*y/(1 + alpha*x) - delta*y**2"),
    dict(alpha=0.3, delta=0.01, eps=0.01, gamma=1),
)
free, box = ["alpha", "delta"], dict(delta=[1e-4, 4], alpha=[0.001, 1.5])


def along_delta(alpha, **given):
    u, q = m.solve([1 / (1 - alpha), (1 - 0.01 / (1 - alpha)) / (1 - alpha)], dict(alpha=alpha, delta=1e-6))
    return m.run(u, ["delta"], par=q, stop=dict(delta=2), DSMAX=0.1, NMX=5000, **given)


# Points of codimension two: found by AUTO, then solved again at 40 digits
first, second = along_delta(0.3), along_delta(0.88)
found = m.run(of(first, "LP")[0], free, ISW=2, DS=-0.01, DSMAX=0.1, NMX=1500, stop=box)
for h in of(first, "HB") + of(second, "HB"):
    for ds in (0.01, -0.01):
        found += m.run(h, free, ISW=2, DS=ds, DSMAX=0.05, stop=box, STOP=["BT1"])
rows = {}
for kind, name, tests in (
    ("BT", "bogdanov-takens", [m.det, m.hopf]),
    ("CP", "cusp", [m.det, m.cusp]),
    ("GH", "generalised-hopf", [m.hopf, m.l1]),
):
    for p in of(found, kind):
        u, q = m.solve(p.u, p, free, tests)
        near([p[k] for k in free], [q[k] for k in free], 1e-3 if kind == "GH" else 1e-8,
             "AUTO against 40 digits, " + kind)
        assert (
            kind != "GH" or abs(m.focus(u, q)) < 1e-20
        )  # AUTO takes third derivatives by differences, so a second formula confirms it
        rows[name, round(float(q["alpha"]), 8)] = [
            name, q["alpha"], q["delta"], *u, m.omega(u, q) if kind == "GH" else None
        ]
write("bazykin-codim2.csv", "kind,alpha,delta,x,y,omega", [rows[k] for k in sorted(rows)], 12)

# Where the fold and Hopf curves cross lines of constant alpha
write(
    "auto_bazykin_curves.csv",
    "alpha," + special_head(m, "delta"),
    [
        [a] + special(m, p, "delta")
        for a in (0.15, 0.2, 0.3, 0.4, 0.44, 0.45, 0.5, 0.7, 0.88, 0.93, 0.97)
        for p in along_delta(a)
        if p.type in ("HB", "LP")
    ],
    12,
)

# Every equilibrium that is not negative, from the roots of a cubic
rows, x = [], m.x[0]
for a, d in [("0.3", d) for d in ("0.1", "0.25", "0.3", "0.4", "0.5")] + [("0.4", d) for d in ("0.15", "0.2", "0.23")]:
    A, D, q = sp.Rational(a), sp.Rational(d), dict(alpha=a, delta=d)
    y = (1 - x / 100) * (1 + A * x)
    inner = [[r, sp.lambdify(x, y, "mpmath")(r)] for r in real_roots(-1 + x / (1 + A * x) - D * y, x) if 0 < r < 100]
    rows += [[a, d] + equilibrium(m, u, q) for u in [[mp.mpf(0)] * 2, [mp.mpf(100), mp.mpf(0)]] + inner]
write("auto_bazykin_equilibria.csv", "alpha," + equilibrium_head(m, "delta"), rows, 12)
