from scipy.optimize import brentq
import numpy as np
from scipy.integrate import solve_ivp
from tools import Model, cycle, cycle_head, cycle_point, near, of, show, special, special_head, twice, write

m = Model(dict(x="x*(1 - x/K) - x*y/(1 + x**2)", y="y*(x/(1 + x**2) - d)"), dict(K=1, d=0.3))
hopf = of(m.run([1 / 3, 20 / 27], ["K"], stop=dict(K=4)), "HB")[0]
write("auto_group_defence_hopf.csv", special_head(m, "K"), [special(m, hopf, "K")], 12)

at = [1.93, 1.95, 1.97, 1.99, 2.2, 2.6, 3.0]
c = twice(
    lambda n: [
        p for p in m.run(hopf, ["K", "period"], IPS=2, NTST=n, at=dict(K=at), stop=dict(K=3.01)) if p["K"] < 3.005
    ],
    "K",
    300,
)
ends = twice(
    lambda n: m.run(
        c[-1],
        ["K", "period"],
        IPS=2,
        ISP=0,
        ILP=0,
        NTST=n,
        THL={11: 1e-3},
        DS=0.01,
        DSMAX=0.5,
        at=dict(period=[2000, 4000]),
        stop=dict(period=6000),
    ),
    "K",
    200,
)
show(ends, "K")
near([ends[-2]["K"]], [ends[-1]["K"]], 1e-9, "periods 4000 and 6000")


def split(K):
    """How far the saddle's unstable manifold passes from its stable one, on the line x = 1/3 below the focus."""
    u = np.array([3, 10 * (1 - 3 / K)])
    v = m.fast(u, [K, 0.3])
    e, V = np.linalg.eig(np.reshape(v[2:], (2, 2)))

    def hit(k, sense):
        w = V[:, k] * -np.sign(V[0, k])

        def cross(t, u):
            return u[0] - 1 / 3

        cross.terminal, cross.direction = True, -1
        s = solve_ivp(
            lambda t, u: sense * np.array(m.fast(u, [K, 0.3])[:2]),
            (0, 1e5),
            u + 1e-7 * w,
            "DOP853",
            rtol=1e-13,
            atol=1e-15,
            events=cross,
        )
        return s.y[:, -1]

    out = hit(np.argmax(e), 1)  # on to the lower crossing, where the stable manifold is met

    def cross(t, u):
        return u[0] - 1 / 3

    cross.direction = 1
    s = solve_ivp(lambda t, u: m.fast(u, [K, 0.3])[:2], (0, 60), out, "DOP853", rtol=1e-13, atol=1e-15, events=cross)
    return s.y_events[0][0][1] - hit(np.argmin(e), -1)[1]


near([brentq(split, 3.06, 3.07, xtol=1e-13)], [ends[-1]["K"]], 1e-8, "homoclinic by shooting along the manifolds")
write(
    "auto_group_defence_cycle_points.csv",
    "kind,K,period",
    [cycle_point(m, of(c, "LP")[0], "K"), ["homoclinic", ends[-1]["K"], None]],
)
write("auto_group_defence_cycles.csv", cycle_head(m, "K"), [cycle(m, p, "K") for p in of(c, "UZ")])

# The generalised Hopf point in K and d
gh = [p for ds in (0.01, -0.01) for p in of(m.run(hopf, ["K", "d"], ISW=2, DS=ds, stop=dict(K=5, d=0.49)), "GH")][0]
u, q = m.solve(gh.u, gh, ["K", "d"], [m.hopf, m.l1])
near([gh["K"], gh["d"]], [q["K"], q["d"]], 1e-3, "AUTO against 40 digits, GH")
assert abs(m.focus(u, q)) < 1e-20
write("group-defence-codim2.csv", "kind,K,d,x,y,omega", [["generalised-hopf", q["K"], q["d"], *u, m.omega(u, q)]], 12)
