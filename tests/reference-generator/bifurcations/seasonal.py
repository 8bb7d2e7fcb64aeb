import numpy as np
from tools import Model, near, of, show, twice, write
from scipy.optimize import fsolve

# For AUTO, s = sin(2 pi t) and c = cos(2 pi t) are a stable oscillator that nothing else affects.
m = Model(
    dict(
        x="w*(x*(1 - x) - 2*x*y/(b*(1 + eps*s) + x))",
        y="w*(2*x*y/(b*(1 + eps*s) + x) - y)",
        s="s + w*c - s*(s**2 + c**2)",
        c="c - w*s - c*(s**2 + c**2)",
    ),
    dict(eps=0, b=0.4, w=2 * np.pi),
)
t = np.linspace(0, 1, 201)
flat = (t, np.column_stack([0.4 + 0 * t, 0.24 + 0 * t, np.sin(2 * np.pi * t), np.cos(2 * np.pi * t)]))


def check(p, free, years):
    """The same point from SciPy alone: a fixed point of the map over whole years, with the critical multipliers."""
    u0 = m.flow(p.u, (-np.arctan2(p.u[2], p.u[3]) / (2 * np.pi)) % 1 + 1e-300, p)[0]

    def parts(z):
        u, D = m.flow([z[0], z[1], 0, 1], years, {**p, free: z[2]})
        return u[:2] - z[:2], D[:2, :2]

    def g(z):
        r, D = parts(z)
        return [
            *r,
            np.linalg.det(D) - 1 if p.type == "TR" else np.linalg.det(D + np.eye(2) * (1 if p.type == "PD" else -1)),
        ]

    z = fsolve(g, [*u0[:2], p[free] * (1 + 1e-5)], xtol=1e-11, full_output=True)[0]
    near([p[free]], [z[2]], 1e-7, "AUTO against shooting, " + p.type)
    q = {**p, free: z[2]}
    return [
        dict(TR="torus", PD="period-doubling", LP="fold-of-cycles")[p.type],
        free,
        "%.9g" % q["b"],
        "%.9g" % q["eps"],
        years,
        "%.7f" % abs(np.angle(np.linalg.eigvals(parts(z)[1])[0])) if p.type == "TR" else None,
    ]


c = twice(
    lambda n: m.run(None, ["eps", "period"], orbit=flat, IPS=2, NTST=n, at=dict(eps=[0.1, 0.2]), STOP=["PD1"])[1:],
    "eps", 100
)
rows = [check(c[-1], "eps", 1)]
d = show(m.run(c[-1], ["eps", "period"], IPS=2, ISW=-1, NTST=300, stop=dict(eps=[0, 0.99]), STOP=["PD1"]), "eps")
rows += [check(p, "eps", 2) for p in d]
for p in of(c, "UZ"):
    rows += [
        check(r, "b", 1)
        for r in twice(
            lambda n: m.run(p, ["b", "period"], IPS=2, NTST=n, DS=-0.002, DSMAX=0.005, STOP=["TR1"], stop=dict(b=0.2)),
            "b", 100
        )
    ]
write("auto_seasonal_cycle_points.csv", "kind,along,b,eps,period,angle", rows)
