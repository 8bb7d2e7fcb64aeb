"""The paradox of enrichment: Rosenzweig and MacArthur's consumer and resource start to cycle as the resource gets richer."""

import sweepengine


def rosenzweig_macarthur(t, y, r, K, a, h, e, m):
    R, C = y
    eaten = a * R / (1 + a * h * R)
    return [r * R * (1 - R / K) - eaten * C, (e * eaten - m) * C]


model = sweepengine.Model.from_function(
    rosenzweig_macarthur,
    initial={"R": 0.05, "C": 0.1},
    parameters={"r": 0.5, "K": 0.1, "a": 5, "h": 3, "e": 0.5, "m": 0.1},
)
run = model.run(
    "equilibrium",
    over={"K": sweepengine.Range(0.01, 0.3, 200), "m": sweepengine.Range(0.01, 0.16, 200)},
    labels={"K": "Carrying capacity", "m": "Consumer mortality"},
    out="out/enrichment",
    force=True,
)

# Who persists, and whether they cycle.
print(run.table("points").groupby(["present", "regime"], observed=True).size())

# The cycles begin where K = 1/(a h) + 2 R, at the consumer's break-even density R.
hopf = run.table("contours").query("kind == 'hopf'")
break_even = hopf.m / (5 * (0.5 - 3 * hopf.m))
print(f"The Hopf curve is within {abs(hopf.K - 1 / 15 - 2 * break_even).max():.0e} of its formula.")

print("Pictures:", *run.pictures.values())
run.study.save("enrichment.toml")  # for `sweep run`, on a cluster say
