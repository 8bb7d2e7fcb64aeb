"""Drives AUTO-07p on a model given as text, and checks its answers by other means.

Needs SymPy, SciPy, mpmath, gfortran and AUTO-07p (Debian: auto-07p; else set AUTO_DIR).
AUTO's own files go to a temporary folder."""
import csv
import glob
import itertools
import os
import subprocess
import tempfile

import mpmath as mp
import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

mp.mp.dps = 40
AUTO = os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")
OUT = os.path.join(os.path.dirname(os.path.abspath(__file__)), "../../SweepEngine.Tests/Reference")
TYPES = {1: "BP", 2: "LP", 3: "HB", 4: "RG", -4: "UZ", 5: "LP", 6: "BP", 7: "PD", 8: "TR", 9: "EP", -9: "MX"}
CODIM2 = {-1: "BT", -2: "CP", -3: "ZH", -5: "R1", -6: "R2", -7: "R3", -8: "R4"}


def write(name, head, rows, digits=10):
    def cell(v):
        if v is None:
            return ""
        if isinstance(v, (str, int)):
            return v
        return "%.*g" % (digits, float(v) + 0.0)

    rows = [[cell(v) for v in r] for r in rows]
    with open(os.path.join(OUT, name), "w", newline="") as f:
        csv.writer(f, lineterminator="\n").writerows([head.split(",")] + rows)
    print("--", name)
    print(head)
    [print(",".join(map(str, r))) for r in rows]


class Point(dict):
    """A labelled AUTO solution: its parameters by name, and .type, .u, .t, .period."""


class Model:
    def __init__(self, rates, params, lets=()):
        self.states, self.params = list(rates), dict(params)
        names = {n: sp.Symbol(n) for n in self.states + list(params)}
        self.x, self.p = [names[n] for n in self.states], [names[n] for n in params]
        self.sym = dict(names)
        for n, e in dict(lets).items():
            names[n] = sp.sympify(e, names, rational=True)
        self.f = sp.Matrix([sp.sympify(e, names, rational=True) for e in rates.values()])
        self.J, self.n = self.f.jacobian(self.x), len(self.x)
        self.slot = {n: i + 1 + 5 * (i >= 9) for i, n in enumerate(params)}  # AUTO keeps 10 to 14
        self.slot["period"] = 11
        a = (self.x, self.p)
        self.F, self.JF = sp.lambdify(a, self.f, "mpmath"), sp.lambdify(a, self.J, "mpmath")
        self.fast = sp.lambdify(a, list(self.f) + list(self.J), "math", cse=True)
        self.dir = self.higher = None

    # ---- AUTO
    def build(self):
        self.tmp = tempfile.TemporaryDirectory()
        self.dir = self.tmp.name
        to = {s: sp.Symbol("U(%d)" % (i + 1)) for i, s in enumerate(self.x)}
        to.update({s: sp.Symbol("PAR(%d)" % self.slot[s.name]) for s in self.p})

        def line(text, e):
            return sp.fcode(e.xreplace(to), assign_to=sp.Symbol(text), source_format="free", standard=95) + "\n"

        s = "SUBROUTINE FUNC(NDIM,U,ICP,PAR,IJAC,F,DFDU,DFDP)\nINTEGER NDIM,IJAC,ICP(*)\n"
        s += "DOUBLE PRECISION U(NDIM),PAR(*),F(NDIM),DFDU(NDIM,NDIM),DFDP(NDIM,*)\n"
        R = range(self.n)
        s += "".join(line("F(%d)" % (i + 1), self.f[i]) for i in R) + "IF(IJAC==0)RETURN\n"
        s += "".join(line("DFDU(%d,%d)" % (i + 1, j + 1), self.J[i, j]) for i in R for j in R) + "IF(IJAC==1)RETURN\n"
        s += "".join(
            line("DFDP(%d,%d)" % (i + 1, self.slot[q.name]), self.f[i].diff(q)) for i in R for q in self.p
        ) + "END\n"
        s += "".join("SUBROUTINE %s\nEND\n" % n for n in "STPNT BCND ICND FOPT PVLS".split())
        open(self.dir + "/m.f90", "w").write(s)
        subprocess.run(
            ["gfortran", "-O", "-fopenmp", "m.f90", "-o", "m"] + glob.glob(AUTO + "/lib/*.o"), cwd=self.dir, check=True
        )

    def run(self, start, free, par=None, at=None, stop=None, orbit=None, **given):
        """Continues from a Point, a list of states, or orbit=(t, u). Returns the labelled Points."""
        if not self.dir:
            self.build()
        for f in glob.glob(self.dir + "/fort.*"):
            os.remove(f)
        c = dict(
            NDIM=self.n,
            IPS=1,
            IRS=0,
            ILP=1,
            ISP=2,
            ISW=1,
            NTST=100,
            NCOL=4,
            IAD=3,
            NMX=2000,
            NPR=100000,
            MXBF=0,
            IID=2,
            ITMX=20,
            ITNW=8,
            NWTN=5,
            JAC=1,
            EPSL=1e-10,
            EPSU=1e-10,
            EPSS=1e-9,
            DS=0.002,
            DSMIN=1e-9,
            DSMAX=0.02,
            NPAR=36,
            THL={11: 0.0},
        )

        def num(d):
            return {self.slot[k]: v for k, v in (d or {}).items()}

        if isinstance(start, Point):
            open(self.dir + "/fort.3", "w").write(start.text)
            c["IRS"] = start.label
        else:
            c["PAR"] = {k: float(v) for k, v in num({**self.params, **(par or {})}).items()}
            if orbit:
                np.savetxt(self.dir + "/o.dat", np.column_stack(orbit))
                c["dat"] = "o"
            else:
                c["U"] = {i + 1: float(v) for i, v in enumerate(start)}
        c.update(given, ICP=[self.slot[k] for k in free], UZR=num(at), UZSTOP=num(stop))
        open(self.dir + "/fort.2", "w").write("".join("%s = %r\n" % kv for kv in c.items()))
        r = subprocess.run(
            ["./m"], cwd=self.dir, capture_output=True, text=True, timeout=170,
            env={**os.environ, "OMP_NUM_THREADS": "1"}
        )
        self.log = r.stdout + r.stderr
        lines, i, out = open(self.dir + "/fort.8").readlines(), 0, []
        while i < len(lines):
            h = [int(v) for v in lines[i].split()]
            body = lines[i + 1:i + 1 + h[8]]

            def number(w):
                try:
                    return float(w)
                except ValueError:
                    return 0.0  # an exponent of three digits

            v = [number(w) for text in body for w in text.split()]
            a = np.array(v[: h[6] * h[7]]).reshape(h[6], h[7])
            pars = v[-h[11]:]
            p = Point({k: pars[j - 1] for k, j in self.slot.items() if k != "period"})
            k = int(np.fmod(h[2], 10))
            p.type = "GH" if h[2] == -32 or h[2] == 35 else CODIM2.get(k) or TYPES.get(k, "?")
            p.label, p.period, p.ncol, p.text = h[3], pars[10], h[10], "".join([lines[i]] + body)
            p.t, p.orbit, p.u = a[:, 0], a[:, 1:1 + self.n], a[0, 1:1 + self.n]
            out.append(p)
            i += 1 + h[8]
        return out

    def extremes(self, p):
        """Least and greatest value of each state on AUTO's collocation polynomials."""
        out, k = [], p.ncol
        for y in p.orbit.T:
            vals = list(y)
            for j in range(0, len(y) - 1, k):
                c = np.polyfit(np.linspace(0, 1, k + 1), y[j:j + k + 1], k)
                vals += [np.polyval(c, r.real)
                         for r in np.roots(np.polyder(c)) if abs(r.imag) < 1e-12 and 0 <= r.real <= 1]
            out += [min(vals), max(vals)]
        return out

    # ---- Checks that do not use AUTO's numerics
    def values(self, par):
        return [mp.mpf(repr(v)) if isinstance(v, float) else mp.mpf(v)
                for v in ({**self.params, **par}[s.name] for s in self.p)]

    def flow(self, u, T, par):
        """End of the orbit and its derivative by the start, by SciPy's DOP853."""
        n, p = self.n, [float(v) for v in self.values(par)]

        def rhs(t, y):
            v = self.fast(y[:n], p)
            return np.concatenate([v[:n], (np.reshape(v[n:], (n, n)) @ y[n:].reshape(n, n)).ravel()])

        y = solve_ivp(rhs, (0, T), np.concatenate([u, np.eye(n).ravel()]), "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
        return y[:n], y[n:].reshape(n, n)

    def multipliers(self, p, pieces=10):
        """Floquet multipliers without the trivial one, largest first, and how far SciPy's orbit strays from AUTO's."""
        at = np.linspace(0, (len(p.t) - 1) // p.ncol, pieces + 1).astype(int) * p.ncol
        M, gap = np.eye(self.n), 0
        for i, j in zip(at, at[1:]):
            u, D = self.flow(p.orbit[i], (p.t[j] - p.t[i]) * p.period, p)
            M, gap = D @ M, max(gap, abs(u - p.orbit[j]).max())
        f = np.array(self.fast(p.u, [float(v) for v in self.values(p)])[: self.n])
        Q = np.linalg.qr(np.column_stack([f, np.eye(self.n)]))[0][:, 1:]
        return sorted(np.linalg.eigvals(Q.T @ M @ Q), key=lambda z: -abs(z)), gap

    def eig(self, u, par):
        return sorted(mp.eig(self.JF(list(u), self.values(par)), right=False), key=lambda z: -mp.re(z))

    def solve(self, u, par, free=(), tests=()):
        """Newton's method at 40 digits for an equilibrium on which each test(u, par) is 0."""

        def g(*z):
            x, q = list(z[: self.n]), {**par, **dict(zip(free, z[self.n:]))}
            return list(self.F(x, self.values(q))) + [t(x, q) for t in tests]

        z = list(mp.findroot(g, [mp.mpf(v) for v in list(u) + [par[k] for k in free]], tol=1e-50, maxsteps=60))
        return z[: self.n], {**par, **dict(zip(free, z[self.n:]))}

    def det(self, u, par):
        return mp.det(self.JF(u, self.values(par)))

    def hopf(self, u, par):
        """0 where two eigenvalues add up to 0."""
        A = self.JF(u, self.values(par))
        tr = sum(A[i, i] for i in range(self.n))
        if self.n == 2:
            return tr
        return tr * sum(A[i, i] * A[j, j] - A[i, j] * A[j, i] for i, j in ((0, 1), (0, 2), (1, 2))) - mp.det(A)

    def forms(self, u, par):
        R = range(self.n)
        if not self.higher:
            self.higher = []
            for k in (2, 3):
                keys = list(itertools.combinations_with_replacement(R, k))
                self.higher.append(
                    (
                        keys,
                        sp.lambdify(
                            (self.x, self.p), [list(self.f.diff(*[self.x[j] for j in key])) for key in keys],
                            "mpmath", cse=True
                        ),
                    )
                )

        def form(keys, fn):
            D = dict(zip(keys, fn(u, self.values(par))))
            return lambda *v: mp.matrix(
                [
                    sum(
                        D[tuple(sorted(ix))][i] * mp.fprod(w[j] for w, j in zip(v, ix))
                        for ix in itertools.product(R, repeat=len(v))
                    )
                    for i in R
                ]
            )

        return [form(*h) for h in self.higher]

    def critical(self, u, par, key):
        A = self.JF(u, self.values(par))
        E, L, V = mp.eig(A, left=True)
        k = min(range(self.n), key=lambda i: key(E[i]))
        q = V[:, k] / mp.norm(V[:, k])
        q *= abs(q[0]) / q[0]
        return A, E[k], q, L[k, :] / (L[k, :] * q)[0]

    def l1(self, u, par):
        """First Lyapunov coefficient: Kuznetsov's invariant formula with <q,q> = <p,q> = 1, over 2 omega."""
        A, lam, q, p = self.critical(u, par, lambda z: abs(mp.re(z)) if mp.im(z) > 1e-20 else mp.inf)
        B, C = self.forms(u, par)
        w, c = mp.im(lam), q.conjugate()
        g = C(q, q, c) - 2 * B(q, mp.lu_solve(A, B(q, c))) + B(c, mp.lu_solve(2j * w * mp.eye(self.n) - A, B(q, q)))
        return mp.re((p * g)[0]) / (2 * w)

    def focus(self, u, par):
        """For two states, a second formula that is 0 where l1 is: Guckenheimer and Holmes's (3.4.11)."""
        A = self.JF(u, self.values(par))
        w = mp.sqrt(mp.det(A))
        T = mp.matrix([[A[0, 1], 0], [-A[0, 0], -w]])

        def d(k, i, j):
            return mp.diff(
                lambda a, b: (T**-1 * self.F(list(mp.matrix(u) + T * mp.matrix([a, b])), self.values(par)))[k],
                (0, 0), (i, j)
            )

        return (
            d(0, 3, 0)
            + d(0, 1, 2)
            + d(1, 2, 1)
            + d(1, 0, 3)
            + (
                d(0, 1, 1) * (d(0, 2, 0) + d(0, 0, 2))
                - d(1, 1, 1) * (d(1, 2, 0) + d(1, 0, 2))
                - d(0, 2, 0) * d(1, 2, 0)
                + d(0, 0, 2) * d(1, 0, 2)
            )
            / w
        ) / 16

    def cusp(self, u, par):
        A, lam, q, p = self.critical(u, par, abs)
        return mp.re((p * self.forms(u, par)[0](q, q))[0]) / 2

    def omega(self, u, par):
        return max(mp.im(z) for z in self.eig(u, par))


def show(points, *names):
    for p in points:
        print("  AUTO", p.type, *["%s=%.10g" % (n, p[n]) for n in names], "T=%.10g" % p.period, np.round(p.u, 6))
    return points


def of(points, kind):
    return [p for p in points if p.type == kind]


def near(a, b, tol, what):
    """Stops unless two lists agree to a relative tolerance; prints the worst difference."""
    a, b = np.array(a, float), np.array(b, float)
    d = (abs(a - b) / np.maximum(abs(b), 1e-300)).max()
    print("  check %s: %.1e" % (what, d))
    assert a.shape == b.shape and d <= tol, what


def special(m, p, free):
    """Row for AUTO's fold or Hopf point p, solved again at 40 digits:
    kind, parameter, states, omega, l1, criticality."""
    u, q = m.solve(p.u, p, [free], [m.hopf if p.type == "HB" else m.det])
    near([p[free]], [q[free]], 1e-8, "AUTO against 40 digits, " + p.type)
    if p.type != "HB":
        return ["fold", q[free], *u, None, None, None]
    lyapunov = m.l1(u, q)
    # l1 again, from the size of a very small cycle of AUTO's: growth rate + omega l1 (half range / 2|q|)^2 = 0
    c = m.run(p, [free, "period"], IPS=2, ISP=0, ILP=0, NTST=40, NMX=2, DS=0.003 * min(v for v in p.u if v > 1e-9))[-1]
    lo, hi = m.extremes(c)[:2]
    v, r = m.solve(u, {**q, free: c[free]})
    A, lam, w, _ = m.critical(v, r, lambda z: abs(mp.re(z)) if mp.im(z) > 1e-20 else mp.inf)
    near([-mp.re(lam) / mp.im(lam) / ((hi - lo) / 4 / abs(w[0])) ** 2], [lyapunov], 0.02, "l1 from a small cycle")
    return ["hopf", q[free], *u, m.omega(u, q), lyapunov, "subcritical" if lyapunov > 0 else "supercritical"]


def special_head(m, free):
    return ",".join(["kind", free, *m.states, "omega,l1,criticality"])


def equilibrium(m, u, par):
    """States, leading eigenvalue, number of unstable directions and a word for the stability."""
    assert mp.norm(m.F(list(u), m.values(par))) < 1e-25
    e = m.eig(u, par)
    k = sum(mp.re(z) > 0 for z in e)
    return [
        *u,
        mp.re(e[0]),
        mp.chop(abs(mp.im(e[0])), 1e-30),
        int(k),
        "stable" if k == 0 else "saddle" if k < m.n else "unstable",
    ]


def equilibrium_head(m, free):
    return ",".join([free, *m.states, "eig_re,eig_im,unstable_directions,stability"])


def twice(follow, free, mesh=150, tol=1e-8):
    """Calls follow(intervals) on two meshes, checks that parameter and period agree, and returns the finer."""
    a, b = follow(mesh), follow(2 * mesh)
    assert [p.type for p in a] == [p.type for p in b]
    near([[p[free], p.period] for p in a], [[p[free], p.period] for p in b], tol, "two meshes")
    for p, o in zip(b, a):
        p.coarse = o
    return b


def cycle(m, p, free):
    """Row for a cycle:
    parameter, stability, period, extremes, and the largest multiplier other than the trivial one."""
    mu, gap = m.multipliers(p)
    print("  check SciPy strays from AUTO's orbit by %.1e" % gap)
    assert gap < 1e-6
    near(m.extremes(p.coarse), m.extremes(p), 2e-7, "extremes on two meshes")
    return [
        "%.8g" % p[free],
        "stable" if abs(mu[0]) < 1 else "unstable",
        p.period,
        *["%.8g" % v for v in m.extremes(p)],
        "%.6f" % mu[0].real if abs(mu[0]) < 10 else "%.6g" % mu[0].real,
        "%.6f" % abs(mu[0].imag),
    ]


def cycle_head(m, free):
    return ",".join(
        [free, "stability,period", *[s + e for s in m.states for e in ("_min", "_max")], "multiplier_re,multiplier_im"]
    )


def cycle_point(m, p, free):
    """Row for a fold of cycles or a period doubling, once SciPy has confirmed the multiplier."""
    name, goal = {"LP": ("fold-of-cycles", 1), "PD": ("period-doubling", -1)}[p.type]
    miss = min(abs(z - goal) for z in m.multipliers(p)[0])
    print("  check SciPy's multiplier misses %d by %.1e" % (goal, miss))
    assert miss < 1e-5
    return [name, p[free], p.period]


def real_roots(expr, x):
    c = sp.Poly(sp.numer(sp.together(expr)), x).all_coeffs()
    return sorted(
        mp.re(z) for z in mp.polyroots([mp.mpf(v.p) / v.q for v in c], maxsteps=500, extraprec=200)
        if abs(mp.im(z)) < 1e-30
    )
