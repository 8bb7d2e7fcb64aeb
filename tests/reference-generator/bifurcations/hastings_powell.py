from tools import Model, cycle, cycle_head, cycle_point, of, special, special_head, twice, write

m = Model(
    dict(x="x*(1 - x) - a1*x*y/(1 + b1*x)",
         y="a1*x*y/(1 + b1*x) - a2*y*z/(1 + b2*y) - d1*y",
         z="a2*y*z/(1 + b2*y) - d2*z"),
    dict(b1=2, a1=5, a2=0.1, b2=2, d1=0.4, d2=0.01),
)
hopf = of(m.run([0.75, 0.125, 13.75], ["b1"], stop=dict(b1=3.2), DSMAX=0.1), "HB")[0]
write("auto_hastings_powell_hopf.csv", special_head(m, "b1"), [special(m, hopf, "b1")], 12)
start, doublings, cycles = hopf, [], []
for k, at in enumerate(([2.15, 2.2, 2.25], [2.32, 2.36], [2.385])):
    c = twice(
        lambda n: m.run(
            start, ["b1", "period"], IPS=2, ISW=-1 if k else 1, NTST=n, DSMAX=0.03, at=dict(b1=at), STOP=["PD1"]
        ),
        "b1",
        150 * 2**k,
    )
    start = of(c, "PD")[0]
    doublings.append([k + 1] + cycle_point(m, start, "b1"))
    cycles += [[2**k] + cycle(m, p, "b1") for p in of(c, "UZ")]
write("auto_hastings_powell_cycle_points.csv", "number,kind,b1,period", doublings)
write("auto_hastings_powell_cycles.csv", "turns," + cycle_head(m, "b1"), cycles)
