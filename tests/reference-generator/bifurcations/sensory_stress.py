import mpmath as mp
import sympy as sp
from tools import Model, equilibrium, equilibrium_head, near, real_roots, show, special, special_head, write

m = Model(
    dict(B="B*(1 - B) - g*B*H", H="g*B*H - j*H*P - dH*H", P="j*H*P - dP*P"),
    dict(s=0, m=2, n=25, a=2.17, b=0.1, dH=0.056, dP=0.01, f=1),
    dict(g="a/(1 + f*m*P/(1 + s))", j="b/((1 + f*P/(1 + s))*(1 + n*s))"),
)
u, q = m.solve([0.88, 0.72, 6.2], {})
r = show(m.run(u, ["s"], DSMAX=0.05, STOP=["BP1"]), "s")
assert [p.type for p in r] == ["EP", "LP", "BP"]
B = mp.mpf("0.056") / mp.mpf("2.17")
H = (1 - B) / mp.mpf("2.17")
s = (10 * H - 1) / 25  # the predator can just invade
near([r[2]["s"]], [s], 1e-7, "AUTO against the formula")
write(
    "auto_sensory_stress_points.csv",
    special_head(m, "s"),
    [["transcritical", s, B, H, 0, None, None, None], special(m, r[1], "s")],
    12,
)

rows, P = [], m.x[2]
for v in ("0.1", "0.15", "0.18", "0.21", "0.23"):
    S = sp.Rational(v)
    g = sp.Rational("2.17") / (1 + 2 * P / (1 + S))
    j = sp.Rational("0.1") / ((1 + P / (1 + S)) * (1 + 25 * S))
    h = sp.Rational("0.01") / j
    b = 1 - g * h
    inner = [list(sp.lambdify(P, [b, h, P], "mpmath")(z))
             for z in real_roots(g * b - j * P - sp.Rational("0.056"), P) if z > 0]
    o = mp.mpf(0)
    rows += [[v] + equilibrium(m, u, dict(s=v))
             for u in [[o, o, o], [o + 1, o, o], [B, H, o]] + [u for u in inner if min(u) > 0]]
write("auto_sensory_stress_equilibria.csv", equilibrium_head(m, "s"), rows, 12)
